/* Breadth-first searches from several vertices of a random graph with n vertices. */
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

#define SEARCHES 20

int main(void) {
    int n, edges = 0;
    if (scanf("%d", &n) != 1) return 1;
    int *first = malloc((n + 1) * sizeof(int)), *target = malloc(10 * (size_t)n * sizeof(int));
    int *distance = malloc(n * sizeof(int)), *queue = malloc(n * sizeof(int));
    long long total = 0;
    for (int v = 0; v < n; v++) {
        first[v] = edges;
        for (int degree = 1 + next_random() % 10; degree > 0; degree--) target[edges++] = next_random() % n;
    }
    first[n] = edges;
    for (int source = 0; source < SEARCHES; source++) {
        int head = 0, tail = 0;
        for (int v = 0; v < n; v++) distance[v] = -1;
        distance[source] = 0;
        queue[tail++] = source;
        while (head < tail) {
            int v = queue[head++];
            total += distance[v];
            for (int e = first[v]; e < first[v + 1]; e++) {
                if (distance[target[e]] < 0) {
                    distance[target[e]] = distance[v] + 1;
                    queue[tail++] = target[e];
                }
            }
        }
    }
    printf("%lld\n", total);
    return 0;
}
