#include "testselector.h"

#define rows TS_NAME(rows)
#define latest TS_NAME(latest)

/* Each block's row of the blocks that came next, and the row of the latest block. */
TS_SHARED _Bool *rows[TS_MAX_SITES], *latest;

TS_INLINE void BLOCK(int id) {
    latest[id] = 1;
    latest = rows[id];
}
