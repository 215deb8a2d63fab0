#include "testselector.h"

void SUMMARY(void) { ts_int(ts_input_size()); }
