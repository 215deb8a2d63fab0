#include "testselector.h"

#define executed TS_NAME(executed)

TS_SHARED _Bool executed[TS_MAX_SITES];

TS_INLINE void BLOCK(int id) { executed[id] = 1; }
