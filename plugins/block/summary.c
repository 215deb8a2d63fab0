#include "inline.h"

void SUMMARY(void) {
    ts_object();
    for (int id = 0; id < ts_site_count; id++) {
        if (!executed[id]) continue;
        ts_key_int(id);
        ts_bool(1);
    }
    ts_end();
}
