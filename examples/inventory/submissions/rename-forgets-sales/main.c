/* Resets a product's sales when it is renamed. */
#define FAULT RENAME_FORGETS_SALES
#include "attempt.h"
