/* Has room for only 256 towns in a route. */
#define FAULT PATH_BUFFER_TOO_SMALL
#include "attempt.h"
