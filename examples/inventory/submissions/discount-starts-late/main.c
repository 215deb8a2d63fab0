/* Gives the discount above 100 units, not from 100. */
#define FAULT DISCOUNT_STARTS_LATE
#include "attempt.h"
