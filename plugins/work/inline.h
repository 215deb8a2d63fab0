#include "testselector.h"

#define steps TS_NAME(steps)

TS_SHARED unsigned long long steps;

TS_INLINE void BLOCK(int id TS_UNUSED) { steps++; }
