#include "inline.h"

void SUMMARY(void) { ts_int((long long)steps); }
