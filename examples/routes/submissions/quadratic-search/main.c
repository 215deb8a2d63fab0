/* Right but slow: scans every town for the nearest one. */
#define FAULT QUADRATIC_SEARCH
#include "attempt.h"
