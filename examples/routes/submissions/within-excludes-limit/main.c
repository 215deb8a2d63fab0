/* Leaves out the towns exactly at the limit. */
#define FAULT WITHIN_EXCLUDES_LIMIT
#include "attempt.h"
