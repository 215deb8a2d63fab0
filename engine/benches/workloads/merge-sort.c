/* Sorts n random numbers. */
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

static void sort(int *items, int *spare, int low, int high) {
    if (high - low < 2) return;
    int middle = low + (high - low) / 2, i = low, j = middle, k = low;
    sort(items, spare, low, middle);
    sort(items, spare, middle, high);
    while (i < middle && j < high) {
        if (items[i] <= items[j])
            spare[k++] = items[i++];
        else
            spare[k++] = items[j++];
    }
    while (i < middle) spare[k++] = items[i++];
    while (j < high) spare[k++] = items[j++];
    for (k = low; k < high; k++) items[k] = spare[k];
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1) return 1;
    int *items = malloc(n * sizeof *items), *spare = malloc(n * sizeof *spare);
    unsigned check = 0;
    for (int i = 0; i < n; i++) items[i] = (int)next_random();
    sort(items, spare, 0, n);
    for (int i = 0; i < n; i++) check = 31 * check + (unsigned)items[i];
    printf("%u\n", check);
    return 0;
}
