/* Prints SIZE numbers, below 10, that depend on SEED. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 3) return 1;
    srand(atoi(argv[1]));
    for (int size = atoi(argv[2]); size > 0; size--) printf("%d\n", rand() % 15 - 5);
    return 0;
}
