#include "inline.h"

void SUMMARY(void) {
    ts_object();
    for (int id = 0; id < ts_site_count; id++) {
        if (ts_sites[id].kind != TS_ARRAY || !arrays[id].name) continue;
        ts_key(arrays[id].name);
        ts_object();
        ts_key("read");
        ts_write_set(&arrays[id].read);
        ts_key("write");
        ts_write_set(&arrays[id].written);
        ts_end();
    }
    ts_end();
}
