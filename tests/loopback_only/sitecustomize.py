"""Stops a process of the test suite before it looks up or reaches any other machine.

Python runs this at the start of each process that has this folder on its PYTHONPATH, which conftest.py sees to.
"""

import ipaddress
import socket
import sys


class LeftLoopback(BaseException):
    """It is no Exception, so that no code under test can take it for a network that is down."""


def _is_here(host):
    name = host.decode() if isinstance(host, bytes) else host
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name in (None, "localhost", socket.gethostname())


def check_event(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if not _is_here(host):
        raise LeftLoopback(f"The tests may use loopback alone, and {event} was called for {host}.")


sys.addaudithook(check_event)
