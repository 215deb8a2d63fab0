#include "inline.h"

/* Each guard's conditions, chained in order. A link is an id plus one. */
static int first[TS_MAX_SITES], next[TS_MAX_SITES];
static _Bool reached[TS_MAX_SITES];

void SUMMARY(void) {
    for (int id = ts_site_count - 1; id >= 0; id--) {
        if (ts_sites[id].kind != TS_CONDITION) continue;
        int guard = ts_sites[id].parent;
        next[id] = first[guard];
        first[guard] = id + 1;
        reached[guard] |= seen[id][0] || seen[id][1];
    }
    ts_object();
    for (int guard = 0; guard < ts_site_count; guard++) {
        if (!reached[guard]) continue;
        ts_key_int(guard);
        ts_array();
        for (int link = first[guard]; link; link = next[link - 1]) {
            ts_array();
            ts_bool(seen[link - 1][0]);
            ts_bool(seen[link - 1][1]);
            ts_end();
        }
        ts_end();
    }
    ts_end();
}
