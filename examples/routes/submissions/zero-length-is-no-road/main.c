/* Takes a length of 0 to mean that there is no road. */
#define FAULT ZERO_LENGTH_IS_NO_ROAD
#include "attempt.h"
