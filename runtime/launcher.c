/* Starts uninstrumented programs for the engine. Being small, it forks quickly and adds
 * nothing to a run's peak memory. A request's strings are the program's path and then its
 * argv; the fourth descriptor, if any, is a Landlock ruleset to enter. */
#include "server.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

#ifndef SYS_landlock_restrict_self
#define SYS_landlock_restrict_self 446
#endif

static int control;

/* Tells the engine, unless the step worked, why the program will not start. */
static long must(long result) {
    if (result >= 0) return result;
    struct reply reply = {NOT_STARTED, errno, 0, 0};
    _exit(write(control, &reply, sizeof reply) < 0 ? 126 : 127);
}

static long install(const char *code, uint32_t length, unsigned long flags) {
    struct sock_fprog program = {(unsigned short)length, (struct sock_filter *)code};
    return must(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program));
}

/* Hands the engine the descriptor on which it grants new processes and threads. */
static void send_gate(int gate) {
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof gate)];
    } rights = {{.cmsg_len = CMSG_LEN(sizeof gate), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
    struct reply reply = {GATE_OPEN, 0, 0, 0};
    struct iovec body = {&reply, sizeof reply};
    struct msghdr message = {
        .msg_iov = &body, .msg_iovlen = 1, .msg_control = &rights, .msg_controllen = sizeof rights};
    memcpy(CMSG_DATA(&rights.header), &gate, sizeof gate);
    must(sendmsg(control, &message, 0));
    close(gate);
}

static void freeze_limit(int resource) {
    struct rlimit limit;
    must(getrlimit(resource, &limit));
    limit.rlim_max = limit.rlim_cur;
    must(setrlimit(resource, &limit));
}

static void confine(const struct request *request) {
    struct __user_cap_header_struct self = {_LINUX_CAPABILITY_VERSION_3, 0};
    struct __user_cap_data_struct none[2] = {{0, 0, 0}, {0, 0, 0}};
    struct rlimit files = {256, 256};
    freeze_limit(RLIMIT_FSIZE);
    freeze_limit(RLIMIT_CORE);
    must(setrlimit(RLIMIT_NOFILE, &files));
    must(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
    must(syscall(SYS_capset, &self, none));
    must(syscall(SYS_landlock_restrict_self, SUMMARY_FD, 0));
    send_gate((int)install(request->data, request->gate_length, SECCOMP_FILTER_FLAG_NEW_LISTENER));
    install(request->data + request->gate_length * sizeof(struct sock_filter), request->filter_length, 0);
}

int main(void) {
    struct order *order = __ts_serve();
    char **strings = __ts_strings(&order->request);
    control = fcntl(CONTROL_FD, F_DUPFD_CLOEXEC, 3);
    __ts_redirect(order);
    if (order->request.fixed_addresses) personality(ADDR_NO_RANDOMIZE);
    if (order->fds[3] >= 0) confine(&order->request);
    return (int)must(execvp(strings[0], strings + 1));
}
