#include "inline.h"

static _Bool *before_any;

void START(void) {
    __SIZE_TYPE__ sites = (__SIZE_TYPE__)ts_site_count, blocks = 0;
    for (int id = 0; id < ts_site_count; id++) blocks += ts_sites[id].kind == TS_BLOCK;
    _Bool *row = latest = before_any = ts_alloc((blocks + 1) * sites);
    for (int id = 0; id < ts_site_count; id++)
        if (ts_sites[id].kind == TS_BLOCK) rows[id] = row += sites;
}

/* Follows the pairs from the start, so that rows of blocks that never ran are not read. */
void SUMMARY(void) {
    int *queue = ts_alloc((__SIZE_TYPE__)ts_site_count * sizeof *queue), queued = 0;
    _Bool *known = before_any;
    for (int id = 0; id < ts_site_count; id++)
        if (known[id]) queue[queued++] = id;
    ts_object();
    for (int at = 0; at < queued; at++) {
        ts_key_int(queue[at]);
        ts_array();
        for (int next = 0; next < ts_site_count; next++) {
            if (!rows[queue[at]][next]) continue;
            ts_int(next);
            if (!known[next]) queue[queued++] = next;
            known[next] = 1;
        }
        ts_end();
    }
    ts_end();
}
