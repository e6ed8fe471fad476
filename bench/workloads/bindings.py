"""XSLTMark from Python: `import lathe` beside lxml, each from a document's bytes to the result's."""

from functools import partial
from pathlib import Path
from statistics import geometric_mean

from bench import outputs
from bench.in_process import Engines
from bench.report import Goal, Table, duration, ratio
from bench.session import Session, Unavailable, require
from bench.workloads.suites import Case, xsltmark_cases

TARGET = 5
WORKER = Path(__file__).parent.parent / "engines" / "python_worker.py"


def measure(session: Session, engines: Engines, name: str, case: Case) -> dict[str, float]:
    results = [session.output(name, engine) for engine in engines.names]
    for engine, result in zip(engines.names, results):
        engines.load(engine, case.stylesheet, case.document, result)
    outputs.check_same_bytes(*results)
    return engines.time(engines.names)


def python(session: Session) -> None:
    cases = {"python/" + case.name.partition("/")[2]: case for case in xsltmark_cases(session)}
    cases = {name: case for name, case in cases.items() if session.wants(name)}
    if not cases or session.commands_only:
        return
    runner = require(session.build / "lib/python/run", "pybind11-dev and python3-dev")
    table = Table("XSLTMark from Python: time a run, and times as fast as lxml", ["Case", "lxml", "Lathe", "Lathe ×"])
    speedups = []
    with Engines(session, ["Lathe", "lxml"], program=[runner, "-B", WORKER]) as engines:
        if "lxml" not in engines.names:
            raise Unavailable("install python3-lxml")
        for name, case in cases.items():
            cells = ["", "failed"]
            if times := session.attempt(name, partial(measure, session, engines, name, case)):
                speedups.append(times["lxml"] / times["Lathe"])
                cells = [duration(times["lxml"]), duration(times["Lathe"]), ratio(speedups[-1])]
            table.rows.append([name.partition("/")[2], *cells])
    mean = geometric_mean(speedups) if len(speedups) == len(cases) else None
    table.rows.append(["Geometric mean", "", "", ratio(mean)])
    session.report.tables.append(table)
    session.report.goals.append(Goal("XSLTMark from Python, geometric mean, times lxml's speed", mean, TARGET))
