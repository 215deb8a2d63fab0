/* Ranks equal sellers in the order they were added, not by name. */
#define FAULT TOP_TIES_BY_AGE
#include "attempt.h"
