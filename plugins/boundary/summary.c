#include "inline.h"

void SUMMARY(void) {
    ts_object();
    for (int id = 0; id < ts_site_count; id++) {
        int written = 0;
        for (int difference = -2; difference <= 2; difference++) {
            if (!seen[id][difference + 2]) continue;
            if (!written++) {
                ts_key_int(id);
                ts_array();
            }
            ts_int(difference);
        }
        if (written) ts_end();
    }
    ts_end();
}
