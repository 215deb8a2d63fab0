/* Closes only one direction of a road. */
#define FAULT CLOSES_ONE_DIRECTION
#include "attempt.h"
