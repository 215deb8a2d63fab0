/* Cuts names at 31 characters. */
#define FAULT NAME_BUFFER_TOO_SMALL
#include "attempt.h"
