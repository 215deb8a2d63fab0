/* How large a test's problem gets: the most bytes asked of malloc at once, and the most
 * function calls open at once. */
#include "testselector.h"

static long long depth, deepest, largest;

void BEGIN_FUN(const char *name TS_UNUSED) {
    if (++depth > deepest) deepest = depth;
}

void END_FUN(const char *name TS_UNUSED) { depth--; }

void CALL_MALLOC(__SIZE_TYPE__ size) {
    if ((long long)size > largest) largest = (long long)size;
}

void SUMMARY(void) {
    ts_array();
    ts_int(largest);
    ts_int(deepest);
    ts_end();
}
