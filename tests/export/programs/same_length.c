/* same_length FLAG INPUT EXPECTED ACTUAL: a checker that compares only the outputs' sizes. */
#include <string.h>
#include <sys/stat.h>

int main(int argc, char **argv)
{
    struct stat input, expected, actual;
    if (argc != 5 || strcmp(argv[1], "it's a $flag") != 0 || stat(argv[2], &input) != 0 ||
        stat(argv[3], &expected) != 0 || stat(argv[4], &actual) != 0)
        return 2;
    return expected.st_size != actual.st_size;
}
