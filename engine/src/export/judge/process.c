#define _GNU_SOURCE
#include "process.h"

#include <fcntl.h>
#include <grp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define NOBODY 65534
#define MAX_PROCESSES 256

void require(bool ok, const char *what)
{
    if (!ok) {
        perror(what);
        abort();
    }
}

/* Lowers a limit. One that is already lower stays. */
static void limit(int resource, rlim_t value)
{
    struct rlimit bounds;
    require(getrlimit(resource, &bounds) == 0, "getrlimit");
    if (value < bounds.rlim_max)
        bounds.rlim_max = value;
    bounds.rlim_cur = bounds.rlim_max;
    require(setrlimit(resource, &bounds) == 0, "setrlimit");
}

static void redirect(int stream, const char *path, int flags)
{
    int file = open(path, flags | O_CLOEXEC, 0600);
    require(file >= 0 && dup2(file, stream) == stream, path);
}

static _Noreturn void start(const struct process *process)
{
    require(setsid() >= 0, "setsid");
    redirect(STDIN_FILENO, process->input, O_RDONLY);
    redirect(STDOUT_FILENO, process->output, O_WRONLY | O_CREAT | O_TRUNC);
    require(chdir(process->folder) == 0, process->folder);
    if (process->untrusted && geteuid() == 0) {
        require(chown(".", NOBODY, NOBODY) == 0 && fchown(STDOUT_FILENO, NOBODY, NOBODY) == 0 &&
                    setgroups(0, NULL) == 0 && setgid(NOBODY) == 0 && setuid(NOBODY) == 0,
                "dropping privileges");
        limit(RLIMIT_NPROC, MAX_PROCESSES);
        setenv("TMPDIR", ".", 1);
    }
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    limit(RLIMIT_CORE, 0);
    limit(RLIMIT_CPU, (rlim_t)process->limits.cpu + 2);
    limit(RLIMIT_FSIZE, process->limits.output + 1);
    if (process->keep_errors)
        dup2(STDOUT_FILENO, STDERR_FILENO);
    else
        redirect(STDERR_FILENO, "/dev/null", O_WRONLY);
    execvp(process->argv[0], (char *const *)process->argv);
    perror(process->argv[0]);
    abort();
}

static double seconds(clockid_t clock)
{
    struct timespec time;
    return clock_gettime(clock, &time) == 0 ? time.tv_sec + time.tv_nsec / 1e9 : 0;
}

static unsigned long long resident_bytes(pid_t child)
{
    char path[64];
    unsigned long long pages = 0;
    snprintf(path, sizeof path, "/proc/%d/statm", (int)child);
    FILE *file = fopen(path, "r");
    if (file != NULL) {
        if (fscanf(file, "%*s %llu", &pages) != 1)
            pages = 0;
        fclose(file);
    }
    return pages * sysconf(_SC_PAGESIZE);
}

/* Waits until the child ends or passes a limit, and says whether that was the wall clock's. */
static bool watch(pid_t child, const struct limits *limits)
{
    double deadline = seconds(CLOCK_MONOTONIC) + limits->wall;
    clockid_t cpu;
    bool has_clock = clock_getcpuclockid(child, &cpu) == 0;
    while (seconds(CLOCK_MONOTONIC) < deadline) {
        siginfo_t ended = {0};
        require(waitid(P_PID, child, &ended, WEXITED | WNOHANG | WNOWAIT) == 0, "waitid");
        /* The margins keep the final account, which is coarser, over the limit too. */
        if (ended.si_pid != 0 || (has_clock && seconds(cpu) > limits->cpu + 0.05) ||
            resident_bytes(child) > limits->memory + (4 << 20))
            return false;
        usleep(5000);
    }
    return true;
}

struct outcome run_process(const struct process *process)
{
    const struct limits *limits = &process->limits;
    struct outcome outcome = {NULL, 0};
    struct rusage used;
    struct stat output;
    int status;

    pid_t child = fork();
    require(child >= 0, "fork");
    if (child == 0)
        start(process);
    bool timed_out = watch(child, limits);
    kill(-child, SIGKILL);
    require(wait4(child, &status, 0, &used) == child, "wait4");
    require(stat(process->output, &output) == 0, process->output);

    double cpu = used.ru_utime.tv_sec + used.ru_stime.tv_sec +
                 (used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e6;
    if (used.ru_maxrss * 1024ull > limits->memory)
        outcome.failure = "memory limit exceeded";
    else if ((unsigned long long)output.st_size > limits->output)
        outcome.failure = "output limit exceeded";
    else if (timed_out || cpu > limits->cpu)
        outcome.failure = "time limit exceeded";
    else if (WIFSIGNALED(status))
        outcome.failure = "runtime error";
    else
        outcome.exit_status = WEXITSTATUS(status);
    return outcome;
}
