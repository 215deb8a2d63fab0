#include "testselector.h"

#define arrays TS_NAME(arrays)
#define touch TS_NAME(touch)

TS_SHARED struct {
    ts_set read, written;
    const char *name;
} arrays[TS_MAX_SITES];

/* The first access to a set finds no room, so the usual path need not store the name. */
TS_ALWAYS_INLINE void touch(ts_set *set, int id, const char *name, long long index) {
    if (TS_RARELY(!ts_set_has_room(set, index))) arrays[id].name = name;
    ts_set_add(set, index);
}

TS_INLINE void ARR_READ(int id, const char *name, const void *base, long long index) {
    touch(&arrays[id].read, id, name, index);
}

TS_INLINE void ARR_WRITE(int id, const char *name, const void *base, long long index) {
    touch(&arrays[id].written, id, name, index);
}
