#define _GNU_SOURCE
#include "judge.h"

#include <libgen.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_MESSAGE 20000

const char ACCEPTED[] = "accepted", WRONG_ANSWER[] = "wrong answer";

/* For the compiler and the checker. */
static const struct limits TOOL_LIMITS = {60, 120, 1ull << 30, 1ull << 30};

static const char *home;

struct bytes {
    char *data;
    size_t size;
};

char *format(const char *pattern, ...)
{
    char *text;
    va_list values;
    va_start(values, pattern);
    require(vasprintf(&text, pattern, values) >= 0, "vasprintf");
    va_end(values);
    return text;
}

char *absolute(const char *path)
{
    char *resolved = realpath(path, NULL);
    require(resolved != NULL, path);
    return resolved;
}

void locate_judge(const char *self)
{
    home = dirname(absolute(self));
}

/* A file's contents, followed by a zero byte. */
static struct bytes read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    require(file != NULL && fseek(file, 0, SEEK_END) == 0, path);
    size_t size = ftell(file);
    struct bytes bytes = {calloc(size + 1, 1), 0};
    require(bytes.data != NULL, path);
    rewind(file);
    bytes.size = fread(bytes.data, 1, size, file);
    fclose(file);
    return bytes;
}

static const char *const *concatenate(const char *const *first, const char *const *second)
{
    size_t a = 0, b = 0;
    while (first[a] != NULL)
        a++;
    while (second[b] != NULL)
        b++;
    const char **words = calloc(a + b + 1, sizeof *words);
    require(words != NULL, "calloc");
    memcpy(words, first, a * sizeof *words);
    memcpy(words + a, second, b * sizeof *words);
    return words;
}

const char *compile(char **sources)
{
    if (sources[0] == NULL)
        return "The submission has no .c file.";
    /* Without -x, a file named MAIN.C would be taken for C++. */
    const char *const *argv = (const char *const[]){"cc", "-o", ".program", "-x", "c", NULL};
    argv = concatenate(argv, (const char *const *)sources);
    argv = concatenate(concatenate(argv, (const char *const[]){"-x", "none", NULL}), TERMS.cflags);
    struct process compiler = {
        .argv = concatenate(argv, (const char *const[]){"-lm", NULL}),
        .folder = ".",
        .input = "/dev/null",
        .output = format("%s/compiler.log", home),
        .keep_errors = true,
        .untrusted = true,
        .limits = TOOL_LIMITS,
    };
    struct outcome outcome = run_process(&compiler);
    if (outcome.failure != NULL)
        return format("Compiler: %s", outcome.failure);
    if (outcome.exit_status == 0)
        return NULL;
    require(truncate(compiler.output, MAX_MESSAGE) == 0, compiler.output);
    return read_file(compiler.output).data;
}

static bool equal(struct bytes a, struct bytes b)
{
    return a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
}

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Takes the first word off `text`. The word is empty at the end. */
static struct bytes next_word(struct bytes *text)
{
    while (text->size > 0 && is_space(*text->data))
        text->data++, text->size--;
    struct bytes word = {text->data, 0};
    while (text->size > 0 && !is_space(*text->data))
        text->data++, text->size--, word.size++;
    return word;
}

/* A word's value as a finite decimal number, or else NaN, which is near nothing. */
static double number(struct bytes word)
{
    char *end;
    if (word.size == 0 || strspn(word.data, "0123456789+-.eE") != word.size)
        return NAN;
    double value = strtod(word.data, &end);
    return end == word.data + word.size && isfinite(value) ? value : NAN;
}

static bool same_words(struct bytes expected, struct bytes actual)
{
    for (;;) {
        struct bytes want = next_word(&expected), got = next_word(&actual);
        if (!equal(want, got)) {
            double allowed = TERMS.tolerance * fmax(1, fabs(number(want)));
            if (!(fabs(number(want) - number(got)) <= allowed))
                return false;
        } else if (want.size == 0) {
            return true;
        }
    }
}

static const char *run_checker(const char *input, const char *expected, const char *actual,
                               const char *log)
{
    struct process checker = {
        .argv = concatenate(TERMS.checker, (const char *const[]){input, expected, actual, NULL}),
        .folder = format("%s/checker", home),
        .input = "/dev/null",
        .output = log,
        .keep_errors = true,
        .limits = TOOL_LIMITS,
    };
    struct outcome outcome = run_process(&checker);
    if (outcome.failure == NULL && outcome.exit_status <= 1)
        return outcome.exit_status == 0 ? ACCEPTED : WRONG_ANSWER;
    fprintf(stderr, "The checker failed: %s\n", read_file(log).data);
    return "the checker failed: tell your instructor";
}

const char *judge_output(const char *input, const char *expected, const char *actual,
                         const char *log)
{
    struct bytes want = read_file(expected), got = read_file(actual);
    bool has_checker = TERMS.checker[0] != NULL;
    bool same = equal(want, got) || (!has_checker && TERMS.by_words && same_words(want, got));
    free(want.data);
    free(got.data);
    if (same)
        return ACCEPTED;
    return has_checker ? run_checker(input, expected, actual, log) : WRONG_ANSWER;
}

const char *judge_test(const struct test *test, const char *program)
{
    const char *expected = format("%s/tests/%s.out", home, test->number);
    struct process run = {
        .argv = concatenate((const char *const[]){program, NULL}, test->args),
        .folder = mkdtemp(format("%s/../.scratch-XXXXXX", home)),
        .input = format("%s/tests/%s.in", home, test->number),
        .output = format("%s/%s.actual", home, test->number),
        .untrusted = true,
        .limits = TERMS.limits,
    };
    require(run.folder != NULL, "mkdtemp");
    struct outcome outcome = run_process(&run);
    const char *verdict;
    if (outcome.failure != NULL)
        verdict = outcome.failure;
    else if (TERMS.same_exit_status && outcome.exit_status != test->exit_status)
        verdict = "wrong exit status";
    else
        verdict = judge_output(run.input, expected, run.output, format("%s/checker.log", home));
    unlink(run.output);
    return verdict;
}
