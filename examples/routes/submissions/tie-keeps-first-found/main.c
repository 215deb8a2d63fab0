/* Keeps the first of two equal routes, not the one through the lower town. */
#define FAULT TIE_KEEPS_FIRST_FOUND
#include "attempt.h"
