/* Leaves no tombstone in its hash table, and loses the names that collided. */
#define FAULT REMOVE_BREAKS_PROBING
#include "attempt.h"
