#include "testselector.h"

#define seen TS_NAME(seen)

TS_SHARED _Bool seen[TS_MAX_SITES][5];

/* A far difference goes by its sign, with no branch to mispredict. */
TS_INLINE void COMPARE(int id, long long difference) {
    unsigned long long place = (unsigned long long)difference + 2;
    seen[id][place <= 4 ? place : (unsigned long long)(~difference >> 63 & 4)] = 1;
}
