#include "testselector.h"

#define loops TS_NAME(loops)
#define suspend TS_NAME(suspend)
#define finish TS_NAME(finish)
#define FEW 24

TS_SHARED struct {
    /* The iterations of the innermost execution, and how many executions are open: more
     * than one in recursion, or after a longjmp. */
    unsigned long long iterations, open;
    /* Finished executions by their iterations: the short ones, and the rest. */
    unsigned long long few[FEW];
    ts_counter many;
    /* The iterations of the outer executions. */
    unsigned long long *outer, room;
} loops[TS_MAX_SITES];

void suspend(int id);
void finish(int id);

TS_INLINE void BEGIN(const char *kind, int id) {
    if (!TS_IS_LOOP(kind)) return;
    if (TS_RARELY(loops[id].open++)) suspend(id);
    loops[id].iterations = 0;
}

TS_INLINE void ITER(int id) { loops[id].iterations++; }

TS_INLINE void END(const char *kind, int id) {
    if (!TS_IS_LOOP(kind)) return;
    if (TS_RARELY(loops[id].open != 1 || loops[id].iterations >= FEW)) {
        finish(id);
    } else {
        loops[id].few[loops[id].iterations]++;
        loops[id].open = 0;
    }
}
