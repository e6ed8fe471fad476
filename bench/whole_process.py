"""Times programs from start to exit, as a build would run them."""

import shutil
import statistics
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from bench.outputs import emptied, standard_output
from bench.session import Failure, Session, Unavailable
from bench.worker import ENVIRONMENT, NOW, Worker

Command = Sequence[str | Path]
TIMEOUT = 600
# Otherwise Java fetches DTDs from the network.
LOCAL_DTDS = "-Djavax.xml.accessExternalDTD=file"


def lathe(session: Session, *arguments: str | Path) -> Command:
    return [session.lathe, "--compat", "--nonet", *arguments]


def xsltproc(session: Session, *arguments: str | Path) -> Command:
    program = shutil.which("xsltproc")
    if program is None or Path(program).resolve().name == session.lathe.name:
        raise Unavailable("libxslt's own xsltproc is not on PATH; install xsltproc")
    return [program, "--nonet", *arguments]


def saxon_class_path(session: Session) -> str:
    if not session.saxon or not shutil.which("java"):
        raise Unavailable("install default-jdk-headless, and give --saxon the class path of Saxon-HE 12")
    return session.saxon


def saxon(session: Session, *arguments: str) -> Command:
    return ["java", LOCAL_DTDS, "-cp", saxon_class_path(session), "net.sf.saxon.Transform",
            f"-now:{datetime.fromtimestamp(NOW, UTC).isoformat()}", *arguments]


def last_words(messages: bytes) -> str:
    return " ".join(messages.decode(errors="replace").split())[-300:]


def run(command: Command, folder: Path) -> None:
    """Runs a command in an emptied folder, where it leaves its files."""
    name = Path(command[0]).name
    with standard_output(emptied(folder)).open("wb") as output:
        try:
            done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=output,
                                  stderr=subprocess.PIPE, timeout=TIMEOUT)
        except subprocess.TimeoutExpired:
            raise Failure(f"{name} took over {TIMEOUT} s") from None
    if done.returncode != 0:
        raise Failure(f"{name} ended with status {done.returncode}: {last_words(done.stderr)}")


def timed_run(stopwatch: Worker, command: Command, folder: Path, directory: Path | None) -> float:
    """The previous run's files are removed beforehand, and that is not timed."""
    output, messages = standard_output(emptied(folder)), folder.with_name(folder.name + ".stderr")
    for path in output, messages:
        path.unlink(missing_ok=True)  # A file that is truncated instead is flushed to the disk when it is closed.
        path.touch()
    try:
        return float(stopwatch.ask("spawn", directory or folder, output, messages, *command))
    except Failure as failure:
        raise Failure(f"{failure}: {last_words(messages.read_bytes())}") from None


def take_turns(runs: list[Callable[[], float]], check: Callable[[], None], rounds: int, seconds: float,
               patience: float) -> list[float]:
    """Each one's median time. `check` follows the first round.

    The turns go on for `rounds` and until the slowest has had `seconds`. One that has had `patience` drops out, since
    a long run is precise enough by itself.
    """
    times = [[each()] for each in runs]
    check()
    while True:
        active = [(each, own) for each, own in zip(runs, times) if sum(own) < patience]
        if not active or (len(active[0][1]) >= rounds and max(sum(own) for _, own in active) >= seconds):
            return [statistics.median(own) for own in times]
        for each, own in active:
            own.append(each())


def time_in_turns(session: Session, commands: Mapping[Path, Command], check: Callable[[], None] = lambda: None,
                  directory: Path | None = None, seconds: float = 3) -> list[float]:
    """The median time of each command. It writes to its folder, and also runs there unless a directory is given."""
    with closing(Worker([session.measure], timeout=TIMEOUT)) as stopwatch:
        runs: list[Callable[[], float]] = [partial(timed_run, stopwatch, command, folder, directory)
                                           for folder, command in commands.items()]
        return take_turns(runs, check, *session.choose(full=(5, seconds, seconds + 2.5), quick=(1, seconds / 6, 1)))
