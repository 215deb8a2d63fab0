/* The site table and the list of measures of one build.
 *
 * The generated table.h defines TS_SITES as initialisers, TS_MUTANTS as a number, and
 * TS_STARTS(EACH) and TS_SUMMARIES(EACH) as EACH(function) for each measure that has one. */
#include "testselector.h"

#include "table.h"

#define TS_DECLARE(function) void function(void);
#define TS_ENTRY(function) function,

TS_STARTS(TS_DECLARE)
TS_SUMMARIES(TS_DECLARE)

void (*const __ts_starts[])(void) = {TS_STARTS(TS_ENTRY) 0};
void (*const __ts_summaries[])(void) = {TS_SUMMARIES(TS_ENTRY) 0};

const ts_site ts_sites[] = {TS_SITES{0, 0, 0, 0}};
const int ts_site_count = sizeof ts_sites / sizeof *ts_sites - 1;

const int __ts_mutant_count = TS_MUTANTS;
unsigned char __ts_reached[TS_MUTANTS + 1];
