#include "inline.h"

/* The first block comes after one that does not exist. */
void START(void) {
    __SIZE_TYPE__ width = (__SIZE_TYPE__)ts_site_count + 1, blocks = 0;
    for (int id = 0; id < ts_site_count; id++) blocks += ts_sites[id].kind == TS_BLOCK;
    _Bool *row = ts_alloc(blocks * width);
    for (int id = 0; id < ts_site_count; id++)
        if (ts_sites[id].kind == TS_BLOCK) far[id] = row, row += width;
    latest = width - 1;
}

void SUMMARY(void) {
    ts_array();
    for (int id = 0; id < ts_site_count; id++) {
        if (ts_sites[id].kind != TS_BLOCK) continue;
        int reach = near[id][0] ? ts_site_count : REACH;
        for (int before = id > reach ? id - reach : 0; before < id + reach && before < ts_site_count; before++) {
            int place = before + REACH - id;
            if (!(place > 0 && place < 2 * REACH ? near[id][place] : near[id][0] && far[id][before])) continue;
            ts_array();
            ts_int(before);
            ts_int(id);
            ts_end();
        }
    }
    ts_end();
}
