/* A checker that looks only at the first line. */
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    char lines[2][100] = {"", ""};
    if (argc != 4) return 2;
    for (int i = 0; i < 2; i++)
        if (!fgets(lines[i], sizeof lines[i], fopen(argv[2 + i], "r"))) return 1;
    return strcmp(lines[0], lines[1]) != 0;
}
