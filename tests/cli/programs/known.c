/* Small enough for a test to work out its coverage from x and y alone. */
#include <stdio.h>

static int cells[64];

int main(void) {
    int x, y, read = scanf("%d %d", &x, &y);
    for (int i = 0; i < x; i++) cells[y + 2 * i] += read;
    if (x > 2 && y > 2) puts("both");
    return y == 4 ? 1 : 0;
}
