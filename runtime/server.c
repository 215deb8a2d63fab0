/* Forks one child per request, and sees to it that nothing outlives its run. */
#include "server.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>

/* The C library's own name for fork, where it has one. */
extern int __fork(void) __attribute__((weak));

static const uint64_t child_signal = 1ull << (SIGCHLD - 1);

/* Leaves without the wrapper that writes summaries. */
static void leave(void) { syscall(SYS_exit_group, 0); }

static void set_limit(int resource, uint64_t soft) {
    uint64_t limit[2];
    syscall(SYS_prlimit64, 0, resource, NULL, limit);
    limit[0] = soft < limit[1] ? soft : limit[1];
    syscall(SYS_prlimit64, 0, resource, limit, NULL);
}

static void close_inherited_files(void) {
#ifdef SYS_close_range
    if (syscall(SYS_close_range, 3, ~0u, 0) == 0) return;
#endif
    for (int fd = 3; fd < 4096; fd++) syscall(SYS_close, fd);
}

static void close_order(const struct order *order) {
    for (int i = 0; i < 4; i++)
        if (order->fds[i] >= 0) syscall(SYS_close, order->fds[i]);
}

/* Waits for a request, passing over any stop that came after its run had ended. */
static void receive(struct order *order) {
    for (;;) {
        union {
            struct cmsghdr header;
            char bytes[CMSG_SPACE(sizeof order->fds)];
        } control;
        struct iovec body = {&order->request, sizeof order->request};
        struct msghdr message = {
            .msg_iov = &body, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
        long length = syscall(SYS_recvmsg, CONTROL_FD, &message, 0);
        if (length == 0 || (length < 0 && errno != EINTR)) leave();
        if (length <= 1) continue;
        const int *fds = (const int *)CMSG_DATA(&control.header);
        size_t count = (control.header.cmsg_len - CMSG_LEN(0)) / sizeof *fds;
        for (size_t i = 0; i < 4; i++) order->fds[i] = i < count ? fds[i] : -1;
        return;
    }
}

/* Reaps one process and adds what it used to the reply. */
static long reap(int options, long child, struct reply *reply) {
    struct rusage used;
    int status;
    long pid = syscall(SYS_wait4, -1, &status, options | __WALL, &used);
    if (pid <= 0) return pid;
    if (pid == child) reply->status = status;
    reply->cpu_microseconds += (uint64_t)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) * 1000000 +
                               (uint64_t)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
    if ((uint64_t)used.ru_maxrss > reply->peak_kilobytes) reply->peak_kilobytes = (uint64_t)used.ru_maxrss;
    return pid;
}

/* Orphans come to this process, so this reaches those that left the run's group. */
static void kill_children(void) {
    char list[4096];
    long fd = syscall(SYS_openat, AT_FDCWD, "/proc/thread-self/children", O_RDONLY);
    long length = syscall(SYS_read, fd, list, sizeof list), pid = 0;
    syscall(SYS_close, fd);
    for (long i = 0; i < length; i++) {
        if (list[i] != ' ') {
            pid = 10 * pid + (list[i] - '0');
        } else if (pid) {
            syscall(SYS_kill, pid, SIGKILL);
            pid = 0;
        }
    }
}

static void answer(struct reply reply) {
    syscall(SYS_sendto, CONTROL_FD, &reply, sizeof reply, MSG_NOSIGNAL, NULL, 0);
}

static struct reply supervise(long child, int signals) {
    struct reply reply = {FINISHED, 0, 0, 0};
    struct pollfd events[2] = {{signals, POLLIN, 0}, {CONTROL_FD, POLLIN, 0}};
    long reaped = 0;
    if (child < 0) return reply;
    while (reaped != child) {
        char pending[128];
        syscall(SYS_ppoll, events, 2, NULL, NULL, 0);
        if (events[1].revents) {
            syscall(SYS_kill, child, SIGKILL);
            break;
        }
        syscall(SYS_read, signals, pending, sizeof pending);
        do reaped = reap(WNOHANG, child, &reply);
        while (reaped > 0 && reaped != child);
    }
    while ((reaped = reap(WNOHANG, child, &reply)) >= 0) {
        if (reaped) continue;
        syscall(SYS_kill, -child, SIGKILL);
        kill_children();
        reap(0, child, &reply);
    }
    return reply;
}

struct order *__ts_serve(void) {
    static struct order order;
    close_inherited_files();
    /* One byte, not zero: only that also keeps a crash from a core-dump handler. */
    set_limit(RLIMIT_CORE, 1);
    syscall(SYS_prctl, PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L);
    syscall(SYS_rt_sigprocmask, SIG_BLOCK, &child_signal, NULL, sizeof child_signal);
    int signals = (int)syscall(SYS_signalfd4, -1, &child_signal, sizeof child_signal, O_NONBLOCK);
    for (;;) {
        receive(&order);
        long child = __fork ? __fork() : syscall(SYS_clone, SIGCHLD, 0L, 0L, 0L, 0L);
        if (child == 0) break;
        if (child < 0) answer((struct reply){NOT_STARTED, errno, 0, 0});
        close_order(&order);
        answer(supervise(child, signals));
    }
    syscall(SYS_close, signals);
    syscall(SYS_setpgid, 0, 0);
    syscall(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &child_signal, NULL, sizeof child_signal);
    return &order;
}

void __ts_redirect(const struct order *order) {
    for (int fd = 0; fd < 3; fd++) syscall(SYS_dup3, order->fds[fd], fd, 0);
    if (order->fds[3] >= 0) syscall(SYS_dup3, order->fds[3], SUMMARY_FD, O_CLOEXEC);
    close_order(order);
    set_limit(RLIMIT_FSIZE, order->request.file_limit);
}

char **__ts_strings(struct request *request) {
    static char *few[16];
    char **strings = request->strings < 16 ? few : ts_alloc((request->strings + 1) * sizeof *strings);
    char *next = request->data + (request->gate_length + request->filter_length) * sizeof(struct sock_filter);
    for (uint32_t i = 0; i < request->strings; i++) {
        strings[i] = next;
        while (*next++) continue;
    }
    return strings;
}
