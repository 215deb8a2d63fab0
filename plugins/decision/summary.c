#include "inline.h"

void SUMMARY(void) {
    ts_object();
    for (int id = 0; id < ts_site_count; id++) {
        if (!seen[id][0] && !seen[id][1]) continue;
        ts_key_int(id);
        ts_array();
        ts_bool(seen[id][0]);
        ts_bool(seen[id][1]);
        ts_end();
    }
    ts_end();
}
