/* The protocol between the engine and a process that forks its runs, over a
 * SOCK_SEQPACKET socket on standard input. engine/src/run/protocol.rs is the other end.
 *
 * A request comes with the run's standard input, output and error, and perhaps a fourth
 * descriptor. A message of one byte stops the run; so does the end of the engine. */
#ifndef TS_SERVER_H
#define TS_SERVER_H

#include "internal.h"

#define CONTROL_FD 0

struct request {
    uint64_t file_limit;
    /* For the mutant schema: the steps that the run may take, and which mutant it is. */
    int64_t fuel;
    int32_t mutant;
    uint32_t fixed_addresses;
    /* `data` holds two seccomp programs of these many instructions, then the strings. */
    uint32_t gate_length, filter_length;
    uint32_t strings, unused;
    char data[1 << 17];
};

/* Every request ends with FINISHED; the others may come before it. */
enum reply_kind { FINISHED, GATE_OPEN, NOT_STARTED };

struct reply {
    int32_t kind;
    /* The wait status; for NOT_STARTED, the errno. */
    int32_t status;
    uint64_t cpu_microseconds, peak_kilobytes;
};

/* A request and its descriptors; the fourth is -1 when absent. */
struct order {
    int fds[4];
    struct request request;
};

/* Serves requests for ever. It returns in each forked child, which has yet to call
 * __ts_redirect. */
struct order *__ts_serve(void);

/* Gives the child its standard streams and its limit on file size. */
void __ts_redirect(const struct order *order);

/* The request's strings, as a null-terminated array. */
char **__ts_strings(struct request *request);

#endif
