#include "testselector.h"

#define entries TS_NAME(entries)

TS_SHARED unsigned long long entries[TS_MAX_SITES];

TS_INLINE void BLOCK(int id) { entries[id]++; }
