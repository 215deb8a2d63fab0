/* Keeps a sale's total in 32 bits. */
#define FAULT SALE_TOTAL_WRAPS
#include "attempt.h"
