#include "testselector.h"

#define near TS_NAME(near)
#define far TS_NAME(far)
#define latest TS_NAME(latest)
#define REACH 32

/* Which blocks came just before each block. Most are near it, and their marks have
 * addresses that the compiler knows. near[id][0] says that far[id] has the others. */
TS_SHARED _Bool near[TS_MAX_SITES][2 * REACH], *TS_CONST far[TS_MAX_SITES];
TS_SHARED unsigned long long latest;

TS_INLINE void BLOCK(int id) {
    unsigned long long place = latest + REACH - (unsigned long long)id;
    if (place - 1 < 2 * REACH - 1)
        near[id][place] = 1;
    else
        near[id][0] = far[id][latest] = 1;
    latest = (unsigned long long)id;
}
