/* run compile SOURCE...: compiles the submission in the working folder.
 * run test NUMBER: prints the verdict on one test, for VPL's evaluator to match. */
#include <stdio.h>
#include <string.h>

#include "judge.h"

int main(int argc, char **argv)
{
    require(argc > 1, "arguments");
    locate_judge(argv[0]);
    if (strcmp(argv[1], "compile") == 0) {
        const char *errors = compile(argv + 2);
        if (errors != NULL)
            puts(errors);
        return errors != NULL;
    }
    for (const struct test *test = TESTS; argc > 2 && test->number != NULL; test++)
        if (strcmp(test->number, argv[2]) == 0)
            puts(judge_test(test, absolute(".testselector/program")));
    return 0;
}
