/* No fault. */
#define FAULT NONE
#include "attempt.h"
