/* Takes the hooks' names, the helpers' names and some of the C library's for itself. */
#include <stdio.h>

#define BEGIN {
#define END }

int BLOCK, GUARD, ts_int, ts_sites, fork, write;

int read(void) { return getchar(); }

int main(void) BEGIN
    while (read() != EOF) BLOCK++;
    printf("%d\n", BLOCK + GUARD + ts_int + ts_sites + fork + write);
    return 0;
END
