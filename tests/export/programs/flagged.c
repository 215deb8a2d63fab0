/* Needs a -D flag, an -I flag, the maths library and a second source file. */
#include <stdio.h>

#include "root.h"

int main(void)
{
    printf("%s %.0f\n", GREETING, root(49));
    return 0;
}
