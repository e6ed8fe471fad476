"""Jobs from real projects' builds, read from lists whose format docs/performance.md gives."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from bench.session import Failure, Session, Unavailable
from bench.whole_process import Command, run, saxon

PLACEHOLDER = re.compile(r"\{(out|repo:[^}]*|job:[^}]*)\}")


@dataclass
class Job:
    name: str
    oracle: str
    project: str
    folder: str
    arguments: list[str]
    ignored: list[str]


@dataclass
class Call:
    """The parts of a command line of Lathe's that have a counterpart in Saxon's."""

    stylesheet: Path
    inputs: list[Path] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)
    template: str = ""
    output: str = ""

    @staticmethod
    def parse(arguments: list[str], folder: Path) -> "Call":
        call, files, words = Call(Path()), [], iter(arguments)
        for word in words:
            if word == "-o":
                call.output = next(words, "")
            elif word == "--stringparam":
                name = next(words, "")
                call.parameters[name] = next(words, "")
            elif word == "--initial-template":
                call.template = next(words, "")
            elif word.startswith("-"):
                raise Failure(f"the benchmark cannot give {word} to Saxon")
            else:
                files.append(folder / word)
        if not 1 <= len(files) <= 2:
            raise Failure("a job for Saxon names a stylesheet and at most one input")
        call.stylesheet, *call.inputs = files
        return call

    def for_saxon(self) -> list[str]:
        options = {"-xsl": self.stylesheet, "-s": "".join(map(str, self.inputs)), "-o": self.output,
                   "-it": self.template}
        return [*(f"{option}:{value}" for option, value in options.items() if value),
                *(f"{name}={value}" for name, value in self.parameters.items())]

    def for_worker(self) -> Command:
        parameters = [word for pair in self.parameters.items() for word in ("--stringparam", *pair)]
        template = ["--initial-template", self.template] if self.template else []
        return [self.stylesheet, *parameters, *template, *self.inputs]


def read(path: Path) -> Iterator[Job]:
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        try:
            if line.strip():
                job = json.loads(line)
                yield Job(job["id"], job["oracle"], job["repo"], job.get("dir", "."), job["args"],
                          job.get("ignore", []))
        except (ValueError, KeyError, TypeError) as fault:
            raise Failure(f"{path}:{number}: not an object with id, oracle, repo and args ({fault})") from None


class JobList:
    def __init__(self, session: Session, oracle: str) -> None:
        self.session = session
        self.jobs = {job.name: job for path in session.job_lists for job in read(path) if job.oracle == oracle}
        if not self.jobs or session.projects is None:
            raise Unavailable(f"give a list of jobs for {oracle} as an argument, and their checkouts with --projects")
        self.projects = session.projects
        self.results: dict[str, Path] = {}

    def checkout(self, project: str) -> Path:
        path = self.projects / project.replace("/", "+")
        if not path.is_dir():
            raise Unavailable(f"{path} is missing")
        return path

    def folder(self, job: Job) -> Path:
        return self.checkout(job.project) / job.folder

    def arguments(self, job: Job, output: Path) -> list[str]:
        def value(placeholder: re.Match[str]) -> str:
            kind, _, name = placeholder[1].partition(":")
            return str(output if kind == "out" else self.checkout(name) if kind == "repo" else self.result(name))

        return [PLACEHOLDER.sub(value, argument) for argument in job.arguments]

    def call(self, job: Job, output: Path) -> Call:
        return Call.parse(self.arguments(job, output), self.folder(job))

    def result(self, name: str) -> Path:
        """Saxon's principal result of a job, so that a later job has the same input under both processors."""
        if name not in self.jobs:
            raise Failure(f"no job for Saxon is named {name}")
        if name not in self.results:
            folder = self.session.output("results-of-jobs", name)
            call = self.call(self.jobs[name], folder)
            run(saxon(self.session, *call.for_saxon()), folder)
            self.results[name] = Path(call.output)
        return self.results[name]

    def wanted(self, workload: str) -> dict[str, Job]:
        """The chosen jobs by case name. Those that need an absent project are left out, with a note."""
        chosen = {}
        for job in self.jobs.values():
            if self.session.wants(case := f"{workload}/{job.name}"):
                try:
                    self.require_projects(job)
                    chosen[case] = job
                except Unavailable as reason:
                    self.session.report.note(f"Some jobs of {workload} were not run: {reason}.")
        return chosen

    def require_projects(self, job: Job) -> None:
        self.checkout(job.project)
        for placeholder in PLACEHOLDER.findall(" ".join(job.arguments)):
            kind, _, name = placeholder.partition(":")
            if kind == "repo":
                self.checkout(name)
            elif kind == "job" and name in self.jobs:
                self.require_projects(self.jobs[name])
