"""What every workload is given: the options of the run, its folders and the report."""

import shlex
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from bench.report import Report

T = TypeVar("T")
ROOT = Path(__file__).resolve().parent.parent


class Failure(Exception):
    """A processor refused a case, gave the wrong output, crashed or ran out of time."""


class Unavailable(Exception):
    """A workload needs something that is not installed. The message gives the remedy."""


def require(path: Path, package: str) -> Path:
    if not path.exists():
        raise Unavailable(f"{path} is missing; install {package}")
    return path


@dataclass
class Session:
    build: Path
    suites: dict[str, Path] = field(default_factory=dict)
    only: list[str] = field(default_factory=list)
    quick: bool = False
    further_peers: bool = False
    commands_only: bool = False
    page_folders: list[Path] = field(default_factory=list)
    job_lists: list[Path] = field(default_factory=list)
    projects: Path | None = None
    saxon: str = ""
    books: list[Path] = field(default_factory=list)
    man_pages: list[Path] = field(default_factory=list)
    baseline: Path | None = None
    report: Report = field(default_factory=Report)

    @property
    def folder(self) -> Path:
        return self.build / "bench"

    @property
    def lathe(self) -> Path:
        return self.build / "cli" / "lathe"

    @property
    def measure(self) -> Path:
        return self.folder / "measure"

    def choose(self, *, full: T, quick: T) -> T:
        return quick if self.quick else full

    def wants(self, case: str) -> bool:
        return not self.only or any(text in case for text in self.only)

    def begin(self, case: str, command: Iterable[str | Path]) -> bool:
        """Announces a case and tells whether to measure it. `command` runs it with Lathe alone."""
        if self.commands_only:
            print(f"{case}: {shlex.join(map(str, command))}")
        elif sys.stderr.isatty():
            print(f"{case}\x1b[K", end="\r", file=sys.stderr, flush=True)
        return not self.commands_only

    def generate(self, name: str, pieces: Iterable[str]) -> Path:
        """Writes an input afresh, so that none is ever older than its generator."""
        path = self.folder / "inputs" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8") as file:
            file.writelines(pieces)
        return path

    def output(self, case: str, processor: str) -> Path:
        path = self.folder / "outputs" / case / processor
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def attempt(self, case: str, measure: Callable[[], T]) -> T | None:
        try:
            return measure()
        except Failure as failure:
            self.report.failures.append(f"{case}: {failure}")
            return None
