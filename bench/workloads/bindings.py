"""XSLTMark from Python: `import lathe` beside lxml, each from a document's bytes to the result's."""

from functools import partial
from pathlib import Path

from bench import outputs
from bench.in_process import Engines
from bench.report import Speedup, Table, duration, ratio
from bench.session import Session, Unavailable, require
from bench.workloads.suites import Case, xsltmark_cases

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
    speedups = {}
    with Engines(session, ["Lathe", "lxml"], program=[runner, "-B", WORKER]) as engines:
        if "lxml" not in engines.names:
            raise Unavailable("install python3-lxml")
        for name, case in cases.items():
            short_name, cells = name.partition("/")[2], ["", "failed"]
            if times := session.attempt(name, partial(measure, session, engines, name, case)):
                speedups[short_name] = times["lxml"] / times["Lathe"]
                cells = [duration(times["lxml"]), duration(times["Lathe"]), ratio(speedups[short_name])]
            table.rows.append([short_name, *cells])
    session.report.tables.append(table)
    session.report.speedups.append(
        Speedup("XSLTMark from Python", "lxml", speedups if len(speedups) == len(cases) else {}))
