/* Misbehaves as the first letter of its input says, and otherwise counts the input. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int depth(volatile int left) { return left ? 1 + depth(left - 1) : 0; }

int main(int argc, char **argv) {
    int mood = getchar(), length = 0;
    volatile int four = 4, *heap = malloc(4 * sizeof *heap);
#ifdef LOG
    FILE *log = fopen(LOG, "a");
    fprintf(log, "%d\n", (int)getpid());
    fclose(log);
#endif
    while (getchar() != EOF) length++;
    if (mood == 'C') abort();
    while (mood == 'H') four++, four--;
    if (mood == 'S') sleep(600);
    while (mood == 'F') puts("flood");
    for (int i = 0; mood == 'M' && i < 2000; i++) heap = memset(malloc(1 << 20), 1, 1 << 20), *heap = 0;
    if (mood == 'P') printf("%d\n", (int)getpid());
    if (mood == 'T') printf("%ld\n", (long)time(NULL));
    if (mood == 'O') printf("%d\n", four + (INT_MAX - 1)); /* overflow */
    if (mood == 'B') heap[four] = 0;                       /* beyond */
    if (mood == 'R') printf("%d\n", depth(100000));
    if (mood == 'W') printf("%d\n", fopen("left-behind", "wx") != NULL);
    for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
    printf("%c %d\n", mood, length);
    return mood == 'X' ? 7 : 0;
}
