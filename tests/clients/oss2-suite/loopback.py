"""A pytest plugin that leaves the test process one peer: the server on OSS_PORT.

The suite names outside hosts. OSS host names lead to the server whatever their port, every
other name fails to resolve without a query being sent, and every other address is refused.
"""

import os
import re
import socket
import sys

SERVER = ("127.0.0.1", int(os.environ["OSS_PORT"]))
OSS_HOST = re.compile(r"([a-z0-9-]+\.)?oss-[a-z0-9-]+\.aliyuncs\.com")

# Two tests allow a millisecond to connect and expect that to be too little. On loopback it
# would be a race, so the link is given a nominal latency.
LATENCY = 0.005


def gethostbyname(host):
    if host != SERVER[0] and not OSS_HOST.fullmatch(str(host)):
        raise socket.gaierror(socket.EAI_NONAME, f"{host} is not an OSS host")
    return SERVER[0]


def getaddrinfo(host, *_args, **_kwargs):
    gethostbyname(host)
    return [(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP, "", SERVER)]


def audit(event, args):
    """Sees the calls themselves, so it also stops code that avoids the two functions above."""
    if event in ("socket.connect", "socket.sendto", "socket.sendmsg"):
        sock, address = args
        if address not in (SERVER, None):
            raise ConnectionRefusedError(f"{address} is not the server under test")
        if event == "socket.connect" and 0 < (sock.gettimeout() or 0) < LATENCY:
            raise TimeoutError("timed out")
    elif event.startswith(("socket.getaddr", "socket.gethostby", "socket.getnameinfo")):
        raise socket.gaierror(socket.EAI_NONAME, "the system's resolver is off limits")


socket.gethostbyname = gethostbyname
socket.getaddrinfo = getaddrinfo
sys.addaudithook(audit)
