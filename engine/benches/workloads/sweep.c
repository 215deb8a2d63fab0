/* Fills about a million elements of an array, then reads some at a stride. */
#include <stdio.h>

static int cells[1100000];

int main(void) {
    int number;
    long long sum = 0;
    if (scanf("%d", &number) != 1) return 1;
    int used = 1000000 + number * 97 % 100000;
    for (int i = 0; i < used; i++) cells[i] = i ^ number;
    for (int i = number; i < used; i += 1000 + number) sum += cells[i];
    printf("%lld\n", sum);
    return 0;
}
