/* What goes before each instrumented file: one function per hook, which calls that hook
 * of each measure that has it, and so does nothing by default.
 *
 * The generated measures.h defines TS_USERS_<HOOK>(EACH, x) as EACH(function, x) for
 * those measures; inline.h holds the hooks that they offer for inlining. */
#include "testselector.h"

#include "inline.h"
#include "measures.h"

#define TS_DECLARE(function, parameters) extern void function parameters;
#define TS_CALL(function, arguments) function arguments;

#define TS_HOOK(name, parameters, arguments) \
    TS_USERS_##name(TS_DECLARE, parameters)  \
    TS_ALWAYS_INLINE void __ts_##name parameters { TS_USERS_##name(TS_CALL, arguments) }
#include "testselector_hooks.h"
