#include "inline.h"

/* Sets start at different places in a page, so that they do not compete for the cache. */
#define STAGGER 192

/* Takes the most address space that the system will give. Only what is touched is memory. */
void START(void) {
    unsigned long long sets = 0;
    _Bool *next = 0;
    for (int id = 0; id < ts_site_count; id++) sets += ts_sites[id].kind == TS_ARRAY ? 2 : 0;
    for (room = 1 << 28; sets && room && !(next = ts_reserve(sets * (room + STAGGER)));) room >>= 4;
    for (int id = 0; id < ts_site_count; id++)
        for (int way = 0; way < 2 && ts_sites[id].kind == TS_ARRAY; way++, next += room + STAGGER)
            marks[id][way] = next;
}

_Bool *note_far(int id, int way, const char *name, long long index) {
    static _Bool already_set = 1;
    arrays[id].name = name;
    ts_count(&arrays[id].far[way], index, 1);
    return &already_set;
}

void SUMMARY(void) {
    ts_object();
    for (int id = 0; id < ts_site_count; id++) {
        if (ts_sites[id].kind != TS_ARRAY || !arrays[id].name) continue;
        ts_key(arrays[id].name);
        ts_object();
        for (int way = 0; way < 2; way++) {
            ts_set indices = {marks[id][way], room ? arrays[id].highest[way] + 1 : 0, arrays[id].far[way]};
            ts_key(way ? "write" : "read");
            ts_write_set(&indices);
        }
        ts_end();
    }
    ts_end();
}
