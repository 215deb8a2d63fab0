/* Fits the usual stack only because the optimiser turns the recursion into a loop. */
#include <stdio.h>

static long count(long left, long sum) {
    for (int i = 0; i < left % 3; i++) sum++;
    return left ? count(left - 1, sum) : sum;
}

int main(void) {
    long depth;
    if (scanf("%ld", &depth) == 1) printf("%ld\n", count(depth, 0));
    return 0;
}
