"""Ports on the loopback interface for the programs that a test starts."""
import socket
import time
from pathlib import Path


def free_port(kind):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until_open(process, protocol, port):
    """Returns once that very process holds the port, so that nothing is ever sent to another's."""
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        rows = [line.split() for line in Path("/proc/net", protocol).read_text().splitlines()]
        sockets = {f"socket:[{row[9]}]" for row in rows if row[1] == f"0100007F:{port:04X}"}
        if sockets & {file.resolve().name for file in Path(f"/proc/{process.pid}/fd").iterdir()}:
            return
        time.sleep(0.02)
    raise AssertionError(f"{process.args} did not open its port")
