"""A long-lived process that does the timing; bench/engines has the programs.

A worker reads lines of tab-separated fields and answers each with `ok VALUE` or `error MESSAGE`:

    engines                                 the names of its engines, separated by spaces
    load ENGINE STYLESHEET INPUT OUTPUT     compiles, reads INPUT into memory, runs once and writes the result;
                                            with an empty STYLESHEET the job is only to parse
    load-job ENGINE FOLDER ARGUMENT...      the same for a project's XSLT 3.0 job, as engines/job.hpp describes
    time ENGINE SECONDS                     repeats the loaded job for that long; answers the mean seconds a run
    repeat ENGINE COUNT                     the same for that many runs
    compiling                               Java only: the seconds that the JIT compiler has worked so far
    spawn FOLDER STDOUT STDERR WORD...      native only: runs a command, and answers its seconds from start to exit
"""

import os
import re
import select
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from bench.session import Failure

# Stylesheets print the date, which must not change between two runs that are compared.
NOW = 1_700_000_000
ENVIRONMENT = {**os.environ, "SOURCE_DATE_EPOCH": str(NOW), "TZ": "UTC"}


class OutOfTime(Failure):
    pass


class Worker:
    """Starts on the first request, and again after a crash or a time-out."""

    def __init__(self, command: Sequence[str | Path], warm_up: float = 0, timeout: float = 600) -> None:
        self.command = command
        self.warm_up = warm_up
        self.timeout = timeout
        self.process: subprocess.Popen[str] | None = None

    def ask(self, *fields: object) -> str:
        if any(re.search("[\t\n]", str(field)) for field in fields):
            raise Failure("an argument holds a tab or a line break")
        if self.process is None:
            # In a group of its own, so that stopping it also stops what it has spawned.
            self.process = subprocess.Popen(self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=subprocess.DEVNULL, env=ENVIRONMENT, text=True, errors="replace",
                                            process_group=0)
        assert self.process.stdin and self.process.stdout
        with suppress(BrokenPipeError):  # A dead worker is reported below.
            print(*fields, sep="\t", file=self.process.stdin, flush=True)
        if not select.select([self.process.stdout], [], [], self.timeout)[0]:
            self.close()
            raise OutOfTime(f"over {self.timeout:g} s")
        status, _, value = self.process.stdout.readline().rstrip("\n").partition(" ")
        if status == "ok":
            return value
        raise Failure(value if status == "error" else f"the process ended with status {self.close()}")

    def peak_bytes(self) -> int:
        """The most that has been resident. Unlike getrusage's figure, it owes nothing to the parent's size."""
        assert self.process
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024

    def close(self) -> int:
        process, self.process = self.process, None
        if process is None:
            return 0
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        return process.returncode
