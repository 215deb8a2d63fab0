/* The paper's worked example. */
#include <stdio.h>

int main(void) {
    int x = 0, aux, a[1] = {0};
    scanf("%d", &x);
    while ((x--) > 0) { aux = a[0]; a[0] = aux + x; }
    return 0;
}
