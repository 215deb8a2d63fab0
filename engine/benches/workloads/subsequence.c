/* The longest common subsequence of two random strings of length n, in two rows. */
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

int main(void) {
    int n;
    if (scanf("%d", &n) != 1) return 1;
    char *x = malloc(n), *y = malloc(n);
    int *above = calloc(n + 1, sizeof(int)), *row = calloc(n + 1, sizeof(int));
    for (int i = 0; i < n; i++) {
        x[i] = "ACGT"[next_random() % 4];
        y[i] = "ACGT"[next_random() % 4];
    }
    for (int i = 1; i <= n; i++) {
        for (int j = 1; j <= n; j++) {
            if (x[i - 1] == y[j - 1])
                row[j] = above[j - 1] + 1;
            else
                row[j] = above[j] > row[j - 1] ? above[j] : row[j - 1];
        }
        int *done = row;
        row = above;
        above = done;
    }
    printf("%d\n", above[n]);
    return 0;
}
