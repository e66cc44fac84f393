"""Stops any packet to anything but loopback, before it is sent."""

import ipaddress
import sys


class ForbiddenDestination(BaseException):
    """Not an Exception, so that no retry loop can swallow it."""


def is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def audit(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.sendmsg") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event == "socket.getaddrinfo" and arguments[0]:
        host = arguments[0]
    else:
        return
    if not is_loopback(host):
        raise ForbiddenDestination(f"{event} to {host}")


sys.addaudithook(audit)
