//! Which system calls a confined program may make. Any other fails with `ENOSYS`.
//!
//! Left out on purpose: sockets, tracing, shared memory, leaving the process group, and changes to
//! a file's mode, owner, times or attributes, which Landlock does not guard.

use std::collections::BTreeMap;

use libc::*;
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCondition, SeccompFilter,
    SeccompRule,
};

type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

#[rustfmt::skip]
const ALWAYS: &[c_long] = &[
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_lseek, SYS_close,
    SYS_dup, SYS_dup3, SYS_pipe2, SYS_ppoll, SYS_pselect6, SYS_fsync, SYS_fdatasync, SYS_ftruncate,
    SYS_fstat, SYS_newfstatat, SYS_statx, SYS_faccessat, SYS_faccessat2, SYS_readlinkat, SYS_getdents64,
    SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_mkdirat, SYS_unlinkat, SYS_renameat2, SYS_umask,
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_msync,
    SYS_execve, SYS_wait4, SYS_waitid, SYS_exit, SYS_exit_group, SYS_restart_syscall,
    SYS_futex, SYS_set_tid_address, SYS_set_robust_list, SYS_rseq, SYS_sched_yield, SYS_sched_getaffinity,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigsuspend, SYS_rt_sigpending,
    SYS_rt_sigtimedwait, SYS_sigaltstack, SYS_setitimer, SYS_getitimer,
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday, SYS_times,
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
    SYS_getrusage, SYS_getrandom, SYS_sysinfo, SYS_uname,
];

/// The older forms of those, and of the calls that make processes, which only x86-64 has.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
const LEGACY: [&[c_long]; 3] = [
    &[
        SYS_arch_prctl, SYS_access, SYS_stat, SYS_lstat, SYS_readlink, SYS_dup2, SYS_pipe, SYS_poll, SYS_select,
        SYS_creat, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename, SYS_renameat, SYS_time, SYS_alarm, SYS_pause,
    ],
    &[SYS_fork, SYS_vfork],
    &[SYS_open],
];
#[cfg(not(target_arch = "x86_64"))]
const LEGACY: [&[c_long]; 3] = [&[], &[], &[]];

/// The gate and the filter, as machine-order bytes.
pub(super) fn filters(signals_are_scoped: bool) -> Result<[Vec<u8>; 2], BackendError> {
    let [older, forks, opens] = LEGACY;
    let mut allowed = unconditional(&[ALWAYS, older, forks].concat());
    let namespaces =
        CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWPID | CLONE_NEWNET | CLONE_NEWIPC | CLONE_NEWUTS;
    allowed.insert(SYS_clone, when(0, &[(MaskedEq(namespaces as u64), 0)])?);
    allowed.insert(SYS_prlimit64, when(0, &[(Eq, 0)])?);
    // Not F_SETOWN, which aims signals, nor locks and leases, which hold up other programs.
    let commands = [F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL];
    allowed.insert(SYS_fcntl, when(1, &commands.map(|command| (Eq, command)))?);
    allowed.insert(
        SYS_ioctl,
        when(1, &[(Eq, TCGETS as c_int), (Eq, FIONREAD as c_int)])?,
    );
    // Before Linux 6.2, Landlock lets a file that is opened only for reading be truncated.
    let access = MaskedEq(O_ACCMODE as u64);
    let flags = [
        (MaskedEq(O_TRUNC as u64), 0),
        (access.clone(), O_WRONLY),
        (access, O_RDWR),
    ];
    allowed.insert(SYS_openat, when(2, &flags)?);
    for &open in opens {
        allowed.insert(open, when(1, &flags)?);
    }
    if signals_are_scoped {
        allowed.extend(unconditional(&[SYS_kill, SYS_tkill, SYS_tgkill]));
    }
    let filter = compile(
        allowed,
        SeccompAction::Errno(ENOSYS as u32),
        SeccompAction::Allow,
    )?;

    // seccompiler has no action for asking a supervisor, so that takes the place of another.
    let stand_in = SeccompAction::Trace(0);
    let mut gate = compile(
        unconditional(&[&[SYS_clone], forks].concat()),
        SeccompAction::Allow,
        stand_in,
    )?;
    for instruction in &mut gate {
        if u32::from(instruction.code) == BPF_RET && instruction.k == SECCOMP_RET_TRACE {
            instruction.k = SECCOMP_RET_USER_NOTIF;
        }
    }
    Ok([gate, filter].map(|program| {
        let bytes = |step: &seccompiler::sock_filter| {
            [
                &step.code.to_ne_bytes()[..],
                &[step.jt, step.jf],
                &step.k.to_ne_bytes(),
            ]
            .concat()
        };
        program.iter().flat_map(bytes).collect()
    }))
}

fn unconditional(calls: &[c_long]) -> Rules {
    calls.iter().map(|&call| (call, Vec::new())).collect()
}

/// Rules that match when an argument passes any one of the tests.
fn when(argument: u8, tests: &[(SeccompCmpOp, c_int)]) -> Result<Vec<SeccompRule>, BackendError> {
    let rule = |(test, value): &(SeccompCmpOp, c_int)| {
        SeccompRule::new(vec![SeccompCondition::new(
            argument,
            SeccompCmpArgLen::Dword,
            test.clone(),
            *value as u64,
        )?])
    };
    tests.iter().map(rule).collect()
}

fn compile(
    rules: Rules,
    otherwise: SeccompAction,
    on_match: SeccompAction,
) -> Result<BpfProgram, BackendError> {
    SeccompFilter::new(
        rules,
        otherwise,
        on_match,
        std::env::consts::ARCH.try_into()?,
    )?
    .try_into()
}
