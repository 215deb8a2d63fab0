/* Checks town numbers from 0, not 1. */
#define FAULT ACCEPTS_TOWN_ZERO
#include "attempt.h"
