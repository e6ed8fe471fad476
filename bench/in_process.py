"""Times processors inside a long-lived process, so that start-up and stylesheet compilation do not count."""

import shutil
import statistics
from contextlib import AbstractContextManager
from pathlib import Path

from bench.session import Session, Unavailable
from bench.whole_process import LOCAL_DTDS, run
from bench.worker import Worker

DEBIANS_SAXON = Path("/usr/share/java/Saxon-HE.jar")


def java_worker(session: Session, name: str, class_path: str, *options: str) -> Worker:
    """Compiles it beforehand, so that javac has no part in the JVM's memory or in what it optimises."""
    if not shutil.which("javac"):
        raise Unavailable("javac is missing; install default-jdk-headless")
    sources, classes = Path(__file__).parent / "engines", session.folder / name
    run(["javac", "-d", ".", "-cp", class_path, sources / "Worker.java", sources / f"{name}.java"], classes)
    return Worker(["java", LOCAL_DTDS, "-XX:+UseSerialGC", "-Xss64m", *options, "-cp", f"{classes}:{class_path}", name])


class Engines(AbstractContextManager["Engines"]):
    """The installed ones of the wanted engines. All but the Java ones share a process, which runs `program`."""

    def __init__(self, session: Session, wanted: list[str], timeout: float = 120,
                 program: list[str | Path] | None = None) -> None:
        self.rounds = session.choose(full=9, quick=3)
        self.turn = session.choose(full=0.05, quick=0.02)
        self.all_workers = [Worker(program or [session.measure], self.turn, timeout)]
        if {"Saxon-HE", "XSLTC"} & set(wanted) and shutil.which("javac"):
            java = java_worker(session, "JaxpWorker", session.saxon or str(DEBIANS_SAXON), "-Xms1g")
            java.warm_up, java.timeout = session.choose(full=2, quick=0.2), timeout
            self.all_workers.append(java)
        offered = {name: worker for worker in self.all_workers for name in worker.ask("engines").split()}
        self.workers = {name: offered[name] for name in wanted if name in offered}
        self.names = list(self.workers)
        for name in wanted:
            if name not in offered:
                session.report.note(f"{name} is not installed.")

    def __exit__(self, *exception: object) -> None:
        for worker in self.all_workers:
            worker.close()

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
