#include "inline.h"

/* An execution begins inside another of the same loop. */
void suspend(int id) {
    unsigned long long depth = loops[id].open - 2, room = loops[id].room;
    if (depth >= 1ull << 32) return; /* Threads have raced. */
    if (depth >= room) {
        unsigned long long *outer = ts_alloc((4 * depth + 64) * sizeof *outer);
        for (unsigned long long i = 0; i < room; i++) outer[i] = loops[id].outer[i];
        loops[id].outer = outer;
        loops[id].room = 4 * depth + 64;
    }
    loops[id].outer[depth] = loops[id].iterations;
}

/* Records the innermost execution, and resumes the one around it. */
void finish(int id) {
    unsigned long long open = loops[id].open, iterations = loops[id].iterations;
    if (!open) return;
    if (iterations < FEW)
        loops[id].few[iterations]++;
    else
        ts_count(&loops[id].many, (long long)iterations, 1);
    loops[id].open = open - 1;
    if (open - 2 < loops[id].room) loops[id].iterations = loops[id].outer[open - 2];
}

void SUMMARY(void) {
    ts_object();
    for (int id = 0; id < ts_site_count; id++) {
        if (ts_sites[id].kind != TS_LOOP) continue;
        while (loops[id].open) finish(id); /* Left by exit or longjmp. */
        for (int count = 0; count < FEW; count++) ts_count(&loops[id].many, count, loops[id].few[count]);
        if (!loops[id].many.used) continue;
        ts_key_int(id);
        ts_write_counter(&loops[id].many);
    }
    ts_end();
}
