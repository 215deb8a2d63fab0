/* Touches the indices on its input, which may be negative or past 32 bits. */
#include <stdio.h>
#include <sys/mman.h>

int main(void) {
    long long low, high, size = 1ll << 34;
    char *base = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    char *middle = base + size / 2;
    while (scanf("%lld %lld", &low, &high) == 2)
        for (long long i = low; i <= high; i++) middle[i] = 1;
    return 0;
}
