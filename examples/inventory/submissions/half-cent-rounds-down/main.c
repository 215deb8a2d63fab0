/* Rounds the discount up, and so the total down, at half a cent. */
#define FAULT HALF_CENT_ROUNDS_DOWN
#include "attempt.h"
