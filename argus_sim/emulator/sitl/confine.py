"""The child process that becomes a simulator, in a network that has nothing but loopback. It imports nothing of Argus.

Both simulators listen on every interface, and obey whoever speaks to them. The sockets that reach this one are opened
here, and handed to the parent.
"""

import ctypes
import fcntl
import os
import signal
import socket
import struct
import sys
from pathlib import Path

NEW_USER, NEW_NETWORK = 0x10000000, 0x40000000  # for unshare(2)
SET_PARENT_DEATH_SIGNAL = 1  # for prctl(2)
SET_INTERFACE_FLAGS, UP = 0x8914, 1  # for netdevice(7)


def leave_the_network() -> None:
    libc, user, group = ctypes.CDLL(None, use_errno=True), os.getuid(), os.getgid()
    if libc.unshare(NEW_NETWORK) != 0:
        if libc.unshare(NEW_USER | NEW_NETWORK) != 0:
            if [name for _, name in socket.if_nameindex()] == ["lo"]:
                return
            raise OSError(
                f"it listens on every interface, and could not be given a network of its own "
                f"({os.strerror(ctypes.get_errno())}); allow user namespaces, or run Argus where there is only loopback"
            )
        for name, content in (
            ("setgroups", "deny"),
            ("uid_map", f"{user} {user} 1"),
            ("gid_map", f"{group} {group} 1"),
        ):
            Path("/proc/self", name).write_text(content)
    with socket.socket(type=socket.SOCK_DGRAM) as any_socket:
        fcntl.ioctl(any_socket, SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", UP))


def become(command: list[str], ports: list[int], parent: socket.socket) -> None:
    leave_the_network()
    links = [socket.socket(type=socket.SOCK_DGRAM) for _ in ports]
    for link, port in zip(links, ports, strict=True):
        link.bind(("127.0.0.1", port))
    socket.send_fds(parent, [b"\n"], [link.fileno() for link in links])
    parent.set_inheritable(False)
    ctypes.CDLL(None).prctl(SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    os.execv(command[0], command)


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as channel:
        try:
            become(sys.argv[3:], [int(port) for port in sys.argv[2].split(",")], channel)
        except OSError as error:
            sys.exit(str(error))
