/* Leaves a loop after `count` iterations, in the way that its input names. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static jmp_buf landing;

static void spin(char way, int count, int depth) {
    for (int i = 1;; i++) {
        if (way == 'n' && i == 1 && depth < 2) spin(way, count + 1, depth + 1);
        if (i < count) continue;
        if (way == 'b') break;
        if (way == 'g') goto out;
        if (way == 'e') exit(3);
        if (way == '_') _exit(0);
        if (way == 'E') _Exit(0);
        if (way == 'q') quick_exit(0);
        if (way == 'l') longjmp(landing, 1);
        return;
    }
out:;
}

int main(void) {
    static char way;
    static int count;
    if (scanf(" %c %d", &way, &count) == 2 && !setjmp(landing)) spin(way, count, 0);
    return 0;
}
