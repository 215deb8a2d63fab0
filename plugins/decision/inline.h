#include "testselector.h"

#define seen TS_NAME(seen)

TS_SHARED _Bool seen[TS_MAX_SITES][2];

/* The compiler merges this test with the solution's own, which leaves fixed addresses. */
TS_INLINE void GUARD(int id, int value) {
    if (value)
        seen[id][1] = 1;
    else
        seen[id][0] = 1;
}
