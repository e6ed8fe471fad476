"""Times processors inside a long-lived process, so that start-up and stylesheet compilation do not count.

A worker (engines/main.cpp, engines/JaxpWorker.java, engines/python_worker.py) reads lines of tab-separated fields and
answers each with `ok VALUE` or `error MESSAGE`:

    engines                                 the names of its engines, separated by spaces
    load ENGINE STYLESHEET INPUT OUTPUT     compiles, reads INPUT into memory, runs once and writes the result;
                                            with an empty STYLESHEET the job is only to parse
    time ENGINE SECONDS                     repeats the loaded job for that long; answers the mean seconds a run
"""

import select
import shutil
import statistics
import subprocess
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from bench.session import Failure, Session

SAXON = Path("/usr/share/java/Saxon-HE.jar")


class OutOfTime(Failure):
    pass


class Worker:
    """Starts on the first request, and again after a crash or a time-out."""

    def __init__(self, command: list[str | Path], warm_up: float, timeout: float) -> None:
        self.command = command
        self.warm_up = warm_up
        self.timeout = timeout
        self.process: subprocess.Popen[str] | None = None

    def ask(self, *fields: object) -> str:
        if self.process is None:
            self.process = subprocess.Popen(self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=subprocess.DEVNULL, text=True, errors="replace")
        assert self.process.stdin and self.process.stdout
        with suppress(BrokenPipeError):  # A dead worker is reported below.
            print(*fields, sep="\t", file=self.process.stdin, flush=True)
        if not select.select([self.process.stdout], [], [], self.timeout)[0]:
            self.stop()
            raise OutOfTime(f"over {self.timeout:g} s")
        status, _, value = self.process.stdout.readline().rstrip("\n").partition(" ")
        if status == "ok":
            return value
        raise Failure(value if status == "error" else f"the process ended with status {self.stop()}")

    def stop(self) -> int:
        process, self.process = self.process, None
        if process is None:
            return 0
        process.kill()
        process.communicate()
        return process.returncode


class Engines(AbstractContextManager["Engines"]):
    """The installed ones of the wanted engines. All but the Java ones share a process, which runs `program`."""

    def __init__(self, session: Session, wanted: list[str], timeout: float = 120,
                 program: list[str | Path] | None = None) -> None:
        self.rounds = session.choose(full=9, quick=3)
        self.turn = session.choose(full=0.05, quick=0.02)
        self.all_workers = [Worker(program or [session.measure], self.turn, timeout)]
        if {"Saxon-HE", "XSLTC"} & set(wanted) and shutil.which("javac"):
            source = Path(__file__).parent / "engines" / "JaxpWorker.java"
            java: list[str | Path] = ["java", "-XX:+UseSerialGC", "-Xms1g", "-Xss64m", "-cp", SAXON, source]
            self.all_workers.append(Worker(java, session.choose(full=2, quick=0.2), timeout))
        offered = {name: worker for worker in self.all_workers for name in worker.ask("engines").split()}
        self.workers = {name: offered[name] for name in wanted if name in offered}
        self.names = list(self.workers)
        for name in wanted:
            if name not in offered and (note := f"{name} is not installed.") not in session.report.notes:
                session.report.notes.append(note)

    def __exit__(self, *exception: object) -> None:
        for worker in self.all_workers:
            worker.stop()

    def load(self, engine: str, stylesheet: Path | None, document: Path, output: Path) -> None:
        self.workers[engine].ask("load", engine, stylesheet or "", document, output)

    def time(self, engines: list[str]) -> dict[str, float]:
        """Warms the loaded jobs up, runs them in turns, and gives each one's median turn."""
        for engine in engines:
            self.workers[engine].ask("time", engine, self.workers[engine].warm_up)
        turns: dict[str, list[float]] = {engine: [] for engine in engines}
        for _ in range(self.rounds):
            for engine in engines:
                turns[engine].append(float(self.workers[engine].ask("time", engine, self.turn)))
        return {engine: statistics.median(times) for engine, times in turns.items()}
