#include "testselector.h"

#define marks TS_NAME(marks)
#define room TS_NAME(room)
#define arrays TS_NAME(arrays)
#define note_far TS_NAME(note_far)
#define touch TS_NAME(touch)

/* By array, for reads and for writes: one mark for each index below `room`. */
TS_SHARED _Bool *TS_CONST marks[TS_MAX_SITES][2];
TS_SHARED TS_CONST unsigned long long room;

TS_SHARED struct {
    const char *name;
    unsigned long long highest[2];
    ts_counter far[2];
} arrays[TS_MAX_SITES];

/* Notes any other index, and returns a spare mark. It is declared const, as a call that
 * might change memory would keep the solution's variables out of registers. */
__attribute__((const, cold)) _Bool *note_far(int id, int way, const char *name, long long index);

/* Looking before marking is quicker, since most accesses repeat an earlier one. */
TS_ALWAYS_INLINE void touch(int id, int way, const char *name, unsigned long long index) {
    _Bool *mark = TS_RARELY(index >= room) ? note_far(id, way, name, (long long)index) : marks[id][way] + index;
    if (TS_RARELY(!*mark)) {
        *mark = 1;
        arrays[id].name = name;
        if (index > arrays[id].highest[way]) arrays[id].highest[way] = index;
    }
}

TS_INLINE void ARR_READ(int id, const char *name, const void *base TS_UNUSED, long long index) {
    touch(id, 0, name, (unsigned long long)index);
}

TS_INLINE void ARR_WRITE(int id, const char *name, const void *base TS_UNUSED, long long index) {
    touch(id, 1, name, (unsigned long long)index);
}
