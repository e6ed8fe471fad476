"""Times programs from start to exit, as a build would run them."""

import os
import shutil
import statistics
import subprocess
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from bench.session import Failure, Session, Unavailable

Command = Sequence[str | Path]
TIMEOUT = 600
# The stylesheets print the date, which must not change between two runs that are compared.
ENVIRONMENT = {**os.environ, "SOURCE_DATE_EPOCH": "1700000000", "TZ": "UTC"}

# Seconds after which one more round would add little but waiting.
LONG_ENOUGH = 30


def lathe(session: Session, *arguments: str | Path) -> Command:
    return [session.lathe, "--compat", "--nonet", *arguments]


def xsltproc(session: Session, *arguments: str | Path) -> Command:
    program = shutil.which("xsltproc")
    if program is None or Path(program).resolve().name == session.lathe.name:
        raise Unavailable("libxslt's own xsltproc is not on PATH; install xsltproc")
    return [program, "--nonet", *arguments]


def standard_output(folder: Path) -> Path:
    return folder.with_suffix(".stdout")


def run(command: Command, folder: Path) -> float:
    """Runs a command in an emptied folder, where it leaves its files, and gives the seconds that it took."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    began = time.perf_counter()
    # A watchdog, since waiting with a time-out polls and would add to the time.
    with (standard_output(folder).open("wb") as output,
          subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=output,
                           stderr=subprocess.PIPE) as process):
        assert process.stderr
        watchdog = threading.Timer(TIMEOUT, process.kill)
        watchdog.start()
        try:
            messages = process.stderr.read()
            status = process.wait()
        finally:
            watchdog.cancel()
    seconds = time.perf_counter() - began
    if status != 0:
        said = " ".join(messages.decode(errors="replace").split())[-300:]
        raise Failure(f"{Path(command[0]).name} ended with status {status} after {seconds:.0f} s: {said}")
    return seconds


def time_in_turns(session: Session, commands: dict[Path, Command]) -> list[float]:
    """The median time of each command, run in its folder. Short commands get more rounds."""
    least, budget = session.choose(full=(3, 5.0), quick=(1, 1.0))
    rounds: list[list[float]] = []
    while len(rounds) < least or sum(sum(times) for times in rounds) < budget:
        rounds.append([run(command, folder) for folder, command in commands.items()])
        if sum(sum(times) for times in rounds) > LONG_ENOUGH:
            break
    return [statistics.median(times) for times in zip(*rounds)]
