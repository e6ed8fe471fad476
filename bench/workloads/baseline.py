"""XSLTMark beside another build of Lathe, such as the last release, to show what a change costs."""

from functools import partial
from statistics import geometric_mean, median

from bench import outputs
from bench.in_process import Engines
from bench.report import Figure, Table, duration, ratio
from bench.session import Session, Unavailable
from bench.workloads.growth import on_one_core
from bench.workloads.suites import Case, xsltmark_cases


def measure(session: Session, builds: dict[str, Engines], case: Case) -> list[float]:
    """The builds take turns, so that a change in the machine's speed meets both."""
    for name, engines in builds.items():
        engines.load("Lathe", case.stylesheet, case.document, session.output(case.name, name))
    outputs.check_same_bytes(*(session.output(case.name, name) for name in builds))
    turns = [[float(engines.workers["Lathe"].ask("time", "Lathe", engines.turn)) for engines in builds.values()]
             for _ in range(1 + builds["this"].rounds)]
    return [median(times) for times in zip(*turns[1:])]


def baseline(session: Session) -> None:
    if session.baseline is None:
        raise Unavailable("give --baseline the build folder of another checkout, with bench/measure built")
    table = Table("XSLTMark beside the baseline", ["Case", "This build", "Baseline", "Ratio"])
    ratios: list[float | None] = []
    with (on_one_core(), Engines(session, ["Lathe"]) as own,
          Engines(session, ["Lathe"], program=[session.baseline / "bench" / "measure"]) as other):
        for case in xsltmark_cases(session):
            if session.wants(case.name) and session.begin(case.name, [session.measure, case.stylesheet, case.document]):
                times = session.attempt(case.name, partial(measure, session, {"this": own, "baseline": other}, case))
                ratios.append(times[0] / times[1] if times else None)
                table.rows.append([case.name.partition("/")[2], *map(duration, times or []), ratio(ratios[-1])])
    if ratios:
        mean = None if None in ratios else geometric_mean(each for each in ratios if each)
        session.report.tables.append(table)
        session.report.figures.append(Figure("XSLTMark, geometric mean, of the baseline's time", mean))
