/* Has room for only 100 roads at a town. */
#define FAULT NEIGHBOURS_CAPPED
#include "attempt.h"
