/* Sorts n random numbers in place. */
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

static void sort(unsigned *a, int left, int right) {
    while (left < right) {
        unsigned pivot = a[left + (right - left) / 2];
        int i = left, j = right;
        while (i <= j) {
            while (a[i] < pivot) i++;
            while (a[j] > pivot) j--;
            if (i <= j) {
                unsigned held = a[i];
                a[i++] = a[j];
                a[j--] = held;
            }
        }
        sort(a, left, j);
        left = i;
    }
}

int main(void) {
    int count;
    unsigned *a = scanf("%d", &count) == 1 ? calloc(count, sizeof *a) : NULL;
    if (!a) return 1;
    for (int i = 0; i < count; i++) a[i] = next_random();
    sort(a, 0, count - 1);
    printf("%u %u\n", a[count / 3], a[count / 2]);
    return 0;
}
