/* Prints each argument in brackets, then copies its input. */
#include <stdio.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        printf("[%s]", argv[i]);
    fputs("not part of the output\n", stderr);
    for (int byte; (byte = getchar()) != EOF;)
        putchar(byte);
    return 0;
}
