#include "inline.h"

void SUMMARY(void) {
    ts_array();
    for (int id = 0; id < ts_site_count; id++)
        if (ts_sites[id].kind == TS_BLOCK && !executed[id]) ts_int(id);
    ts_end();
}
