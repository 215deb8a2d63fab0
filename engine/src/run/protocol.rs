//! The engine's end of the protocol in `runtime/server.h`.

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::time::Duration;

use rustix::io::retry_on_intr;
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};

/// The most bytes of arguments that fit in a request, beside its seccomp programs.
pub(crate) const LONGEST_ARGS: usize = 100_000;
const INSTRUCTION_BYTES: usize = 8;

pub(super) struct Request<'a> {
    pub file_limit: u64,
    pub fuel: i64,
    pub mutant: i32,
    pub fixed_addresses: bool,
    pub filters: [&'a [u8]; 2],
    pub strings: Vec<&'a [u8]>,
    pub fds: Vec<BorrowedFd<'a>>,
}

pub(super) enum Reply {
    Finished {
        status: i32,
        cpu: Duration,
        peak_memory: u64,
    },
    /// The descriptor on which a sandboxed run asks for processes and threads.
    GateOpen(OwnedFd),
    NotStarted(io::Error),
}

pub(super) fn send(socket: &OwnedFd, request: &Request) -> io::Result<()> {
    let [gate, filter] = request.filters.map(|code| code.len() / INSTRUCTION_BYTES);
    let mut bytes = [request.file_limit.to_ne_bytes(), request.fuel.to_ne_bytes()].concat();
    bytes.extend(request.mutant.to_ne_bytes());
    for word in [
        request.fixed_addresses.into(),
        gate,
        filter,
        request.strings.len(),
        0,
    ] {
        bytes.extend((word as u32).to_ne_bytes());
    }
    bytes.extend(request.filters.concat());
    let fixed = bytes.len();
    for string in &request.strings {
        bytes.extend(*string);
        bytes.push(0);
    }
    if bytes.len() - fixed > LONGEST_ARGS + 8192 {
        return Err(rustix::io::Errno::TOOBIG.into());
    }
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(4))];
    let mut rights = SendAncillaryBuffer::new(&mut space);
    rights.push(SendAncillaryMessage::ScmRights(&request.fds));
    retry_on_intr(|| {
        sendmsg(
            socket,
            &[IoSlice::new(&bytes)],
            &mut rights,
            SendFlags::NOSIGNAL,
        )
    })?;
    Ok(())
}

/// Asks the server to kill the run.
pub(super) fn stop(socket: &OwnedFd) -> io::Result<()> {
    retry_on_intr(|| rustix::net::send(socket, &[0], SendFlags::NOSIGNAL))?;
    Ok(())
}

pub(super) fn receive(socket: &OwnedFd) -> io::Result<Reply> {
    let mut words = [[0; 8]; 3];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let mut rights = RecvAncillaryBuffer::new(&mut space);
    let mut body = [IoSliceMut::new(words.as_flattened_mut())];
    let message =
        retry_on_intr(|| recvmsg(socket, &mut body, &mut rights, RecvFlags::CMSG_CLOEXEC))?;
    if message.bytes == 0 {
        return Err(io::Error::other("the process that starts runs has died"));
    }
    let gate = rights.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(mut fds) => fds.next(),
        _ => None,
    });
    let halves = words[0].as_chunks().0;
    let (kind, status) = (i32::from_ne_bytes(halves[0]), i32::from_ne_bytes(halves[1]));
    let [_, microseconds, kilobytes] = words.map(u64::from_ne_bytes);
    Ok(match (kind, gate) {
        (0, _) => Reply::Finished {
            status,
            cpu: Duration::from_micros(microseconds),
            peak_memory: kilobytes << 10,
        },
        (_, Some(gate)) => Reply::GateOpen(gate),
        _ => Reply::NotStarted(io::Error::from_raw_os_error(status)),
    })
}
