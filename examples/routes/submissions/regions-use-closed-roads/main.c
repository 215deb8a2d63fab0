/* Forgets that a closed road can split a region. */
#define FAULT REGIONS_USE_CLOSED_ROADS
#include "attempt.h"
