/* Counts the steps from a number down to 1 by the 3n + 1 rule. */
#include <stdio.h>

int main(void) {
    long long value;
    int steps = 0;
    if (scanf("%lld", &value) != 1) return 1;
    for (; value > 1; steps++) value = value % 2 ? 3 * value + 1 : value / 2;
    printf("%d\n", steps);
    return 0;
}
