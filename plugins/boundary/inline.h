#include "testselector.h"

#define seen TS_NAME(seen)

TS_SHARED _Bool seen[TS_MAX_SITES][5];

TS_INLINE void COMPARE(int id, long long difference) {
    long long at_most_two = difference < 2 ? difference : 2;
    seen[id][(at_most_two > -2 ? at_most_two : -2) + 2] = 1;
}
