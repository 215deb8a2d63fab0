/* The best load of n random items: a very tight loop, which shows hooks at their worst. */
#include <stdio.h>

#include "random.h"

#define CAPACITY 100000

static long long best[CAPACITY + 1];

int main(void) {
    int items;
    if (scanf("%d", &items) != 1) return 1;
    while (items-- > 0) {
        int weight = 1 + next_random() % 1000, value = next_random() % 1000;
        for (int room = CAPACITY; room >= weight; room--)
            if (best[room - weight] + value > best[room]) best[room] = best[room - weight] + value;
    }
    printf("%lld\n", best[CAPACITY]);
    return 0;
}
