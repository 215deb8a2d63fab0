#include "inline.h"

void SUMMARY(void) {
    ts_counter counts = {0};
    for (int id = 0; id < ts_site_count; id++) ts_count(&counts, id, entries[id]);
    ts_write_counter(&counts);
}
