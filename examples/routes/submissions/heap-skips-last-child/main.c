/* Sifting down is off by one, and overlooks a right child in the heap's last place. */
#define FAULT HEAP_SKIPS_LAST_CHILD
#include "attempt.h"
