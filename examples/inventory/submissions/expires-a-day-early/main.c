/* Discards units on their last good day. */
#define FAULT EXPIRES_A_DAY_EARLY
#include "attempt.h"
