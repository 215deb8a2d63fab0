/* run SOURCE...: grades the submission in the working folder, and prints Gradescope's results. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#include "judge.h"

/* A compiler quotes the student's source, which need not be UTF-8. */
static void print_json_string(const char *text)
{
    putchar('"');
    while (*text != '\0') {
        wchar_t c;
        int size = mbtowc(&c, text, 4);
        if (size < 1 || c > 0x10ffff)
            c = 0xfffd, size = 1;
        if (c < ' ' || c == '"' || c == '\\' || c == 0xfffd)
            printf("\\u%04x", (unsigned)c);
        else
            fwrite(text, 1, size, stdout);
        text += size;
    }
    putchar('"');
}

int main(int argc, char **argv)
{
    require(argc > 0, "arguments");
    setlocale(LC_CTYPE, "C.UTF-8");
    locate_judge(argv[0]);
    const char *errors = compile(argv + 1);
    const char *program = format("%s/.program", absolute("."));
    int passed = 0;

    printf("{\"output_format\": \"text\", \"output\": ");
    print_json_string(errors != NULL ? errors : "");
    printf(",\n \"tests\": [");
    for (const struct test *test = TESTS; test->number != NULL; test++) {
        const char *verdict = errors != NULL ? "compile error" : judge_test(test, program);
        bool accepted = verdict == ACCEPTED;
        passed += accepted;
        printf("%s\n  {\"name\": ", test == TESTS ? "" : ",");
        print_json_string(test->name);
        printf(", \"score\": %d, \"max_score\": 1, \"status\": \"%s\", \"output\": \"%s\"}",
               accepted, accepted ? "passed" : "failed", verdict);
    }
    printf("],\n \"score\": %d}\n", passed);
    return fflush(stdout) == 0 ? 0 : 2;
}
