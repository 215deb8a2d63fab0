/* Right but slow: looks through every product to find one. */
#define FAULT LINEAR_LOOKUP
#include "attempt.h"
