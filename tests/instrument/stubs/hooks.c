/* Hooks for the tests. With TRACE set, each call is a line on standard error, where
 * `#` marks a site's id. With NESTING set, a call out of place ends the program. */
#include <stdio.h>
#include <stdlib.h>

#include "declare.h"

#define TRACE(...) (tracing ? (void)fprintf(stderr, __VA_ARGS__), (void)fputc('\n', stderr) : (void)0)

enum { FUNCTION = -1, DEEPEST = 1 << 16 };
static int tracing, nesting, depth, open_ids[DEEPEST];

__attribute__((constructor)) static void start(void) {
    tracing = getenv("TRACE") != NULL;
    nesting = getenv("NESTING") != NULL;
}

static void expect_innermost(int id) {
    if (nesting && (depth == 0 || open_ids[(depth - 1) % DEEPEST] != id)) {
        printf("site %d is not the innermost open one\n", id);
        exit(99);
    }
}

static void begin(int id) { open_ids[depth++ % DEEPEST] = id; }
static void end(int id) { expect_innermost(id); depth--; }

void __ts_BEGIN(const char *kind, int id) { TRACE("BEGIN %s #%d", kind, id); begin(id); }
void __ts_END(const char *kind, int id) { TRACE("END %s #%d", kind, id); end(id); }
void __ts_ITER(int id) { TRACE("ITER #%d", id); expect_innermost(id); }
void __ts_BEGIN_FUN(const char *name) { TRACE("BEGIN_FUN %s", name); begin(FUNCTION); }
void __ts_END_FUN(const char *name) { TRACE("END_FUN %s", name); end(FUNCTION); }
void __ts_BLOCK(int id) { TRACE("BLOCK #%d", id); }
void __ts_GUARD(int id, int value) { TRACE("GUARD #%d %d", id, value); }
void __ts_COND(int id, int value) { TRACE("COND #%d %d", id, value); }
void __ts_COMPARE(int id, long long difference) { TRACE("COMPARE #%d %lld", id, difference); }
void __ts_RETURN(const char *name) { TRACE("RETURN %s", name); }
void __ts_BREAK(int id) { TRACE("BREAK #%d", id); }
void __ts_CONT(int id) { TRACE("CONT #%d", id); }
void __ts_DEFAULT(int id) { TRACE("DEFAULT #%d", id); }
void __ts_ARR_DECL(int id, const char *name) { TRACE("ARR_DECL #%d %s", id, name); }
void __ts_CALL_MALLOC(size_t size) { TRACE("CALL_MALLOC %zu", size); }

/* The first int at `base` stands for the address, which varies. */
static int first(const void *base) { return base ? *(const int *)base : -1; }

void __ts_ARR_READ(int id, const char *name, const void *base, long long index) {
    TRACE("ARR_READ #%d %s (%d) %lld", id, name, first(base), index);
}

void __ts_ARR_WRITE(int id, const char *name, const void *base, long long index) {
    TRACE("ARR_WRITE #%d %s (%d) %lld", id, name, first(base), index);
}

void __ts_STRUCT_REF(const char *name, const void *base, const void *field) {
    TRACE("STRUCT_REF %s %td", name, field ? (const char *)field - (const char *)base : -1);
}
