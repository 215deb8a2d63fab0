/* Declares the hooks as instrumented code calls them. */
#pragma GCC system_header
#define TS_HOOK(name, parameters, arguments) void __ts_##name parameters;
#include "../../../runtime/testselector_hooks.h"
