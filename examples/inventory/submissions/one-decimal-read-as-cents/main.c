/* Reads the price 2.5 as 2.05. */
#define FAULT ONE_DECIMAL_READ_AS_CENTS
#include "attempt.h"
