/* Refuses an input that starts with a negative number. */
#include <stdio.h>

int main(void) { return getchar() == '-'; }
