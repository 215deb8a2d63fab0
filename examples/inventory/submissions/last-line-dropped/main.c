/* Tests feof too early, and skips a last line that has no newline. */
#define FAULT LAST_LINE_DROPPED
#include "attempt.h"
