#include "testselector.h"

#define seen TS_NAME(seen)

TS_SHARED _Bool seen[TS_MAX_SITES][2];

TS_INLINE void COND(int id, int value) { seen[id][value] = 1; }
