/* run INPUT ANSWER FEEDBACK_FOLDER <OUTPUT: the instructor's checker as an ICPC output validator. */
#include <stdio.h>

#include "judge.h"

int main(int argc, char **argv)
{
    require(argc > 3, "arguments");
    locate_judge(argv[0]);
    const char *feedback = absolute(argv[3]);
    const char *actual = format("%s/team-output", feedback);
    FILE *copy = fopen(actual, "wb");
    require(copy != NULL, actual);
    for (int byte; (byte = getchar()) != EOF;)
        putc(byte, copy);
    require(fclose(copy) == 0, actual);

    const char *log = format("%s/judgemessage.txt", feedback);
    const char *verdict = judge_output(absolute(argv[1]), absolute(argv[2]), actual, log);
    remove(actual);
    return verdict == ACCEPTED ? 42 : verdict == WRONG_ANSWER ? 43 : 1;
}
