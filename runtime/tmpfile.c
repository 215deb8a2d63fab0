/* Linked into submissions. The C library's tmpfile uses /tmp whatever TMPDIR says, and the
 * sandbox closes /tmp. */
#include "internal.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((weak)) FILE *tmpfile(void) {
    const char *folder = getenv("TMPDIR");
    long fd = syscall(SYS_openat, AT_FDCWD, folder ? folder : ".", O_TMPFILE | O_RDWR, 0600);
    return fd < 0 ? NULL : fdopen((int)fd, "w+");
}
