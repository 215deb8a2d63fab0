/* Keeps distances in 32 bits. */
#define FAULT DISTANCE_WRAPS
#include "attempt.h"
