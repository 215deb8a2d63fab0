/* Compiles a submission and judges its runs, as `testselector grade` does. */
#ifndef JUDGE_H
#define JUDGE_H

#include <stddef.h>

#include "process.h"

/* Lists of words end with NULL. */
struct terms {
    const char *const *cflags;
    const char *const *checker;
    struct limits limits;
    bool by_words;
    double tolerance; /* negative for none */
    bool same_exit_status;
};

struct test {
    const char *number, *name;
    const char *const *args;
    int exit_status;
};

extern const struct terms TERMS;
extern const struct test TESTS[]; /* ends with a NULL number */

/* Verdicts are messages. Callers tell these two by their address. */
extern const char ACCEPTED[], WRONG_ANSWER[];

/* Finds the judge's folder from argv[0]. Call this first. */
void locate_judge(const char *self);

/* The judge ends soon, so the strings that these return are never freed. */
char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
char *absolute(const char *path);

/* Compiles `sources` into `.program`, both in the working folder. Returns NULL on success, and
 * otherwise the compiler's messages. */
const char *compile(char **sources);

/* Runs `program` on one test. Its scratch folder is made beside the judge's. */
const char *judge_test(const struct test *test, const char *program);

/* Compares the file `actual` with `expected`. A checker's messages go to the file `log`. */
const char *judge_output(const char *input, const char *expected, const char *actual,
                         const char *log);

#endif
