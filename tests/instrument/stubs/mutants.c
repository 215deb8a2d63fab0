/* Runs the mutant that MUTANT names, or the original, which then lists on standard
 * error the mutants that it reached. */
#include <stdio.h>
#include <stdlib.h>

int __ts_mutant = -1;
unsigned char __ts_reached[1 << 20];
long __ts_fuel = __LONG_MAX__;

void __ts_out_of_fuel(void) {
    abort();
}

__attribute__((constructor)) static void choose(void) {
    const char *chosen = getenv("MUTANT");
    if (chosen)
        __ts_mutant = atoi(chosen);
}

__attribute__((destructor)) static void list_reached(void) {
    for (size_t mutant = 0; __ts_mutant < 0 && mutant < sizeof __ts_reached; mutant++)
        if (__ts_reached[mutant])
            fprintf(stderr, "%zu\n", mutant);
}
