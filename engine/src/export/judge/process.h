/* Runs one program under limits. */
#ifndef PROCESS_H
#define PROCESS_H

#include <stdbool.h>

struct limits {
    double cpu, wall;                  /* seconds */
    unsigned long long memory, output; /* bytes: resident, and in any one file */
};

struct process {
    const char *const *argv;
    const char *folder; /* its working folder */
    const char *input, *output;
    bool keep_errors; /* standard error goes to `output` too */
    bool untrusted;   /* when we are root, it runs as an unprivileged user who owns `folder` */
    struct limits limits;
};

struct outcome {
    const char *failure; /* the limit that it passed or how it died, or NULL */
    int exit_status;
};

struct outcome run_process(const struct process *process);

/* Unless `ok`, reports errno for `what` and ends the judge. */
void require(bool ok, const char *what);

#endif
