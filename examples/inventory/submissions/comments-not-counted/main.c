/* Leaves blank lines and comments out of the line numbers. */
#define FAULT COMMENTS_NOT_COUNTED
#include "attempt.h"
