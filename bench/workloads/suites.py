"""XSLTMark and XMark: the stylesheet is compiled once, then each run parses, transforms and serializes in memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from bench import outputs
from bench.in_process import Engines
from bench.inputs import records
from bench.report import Speedup, Table, duration, ratio
from bench.session import Failure, Session, Unavailable

FURTHER_PEERS = ["Xalan-C", "Saxon-HE", "XSLTC"]

# XSLTMark's cases by input. A case's stylesheet has the case's name unless XSLTMARK_STYLESHEETS says otherwise.
XSLTMARK_ON_OWN_INPUT = """axis bottles breadth brutal chart current depth game html inventory metric number oddtemplate
priority products queens tower trend union xpath xslbench1""".split()
XSLTMARK_ON_SHARED_INPUT = {
    "chart.xml": "attsets total",
    "db100.xml": "alphabetize avts creation dbtail decoy encrypt functions patterns prettyprint",
    "db1000.xml": "identity stringsort",
    "db10000.xml": "dbonerow",
    "game.xml": "backwards",
    "gettysburg.xml": "reverser",
    "queens.xsl": "summarize",
    "xslbenchdream.xml": "xslbench2 xslbench3",
}
XSLTMARK_STYLESHEETS = {"breadth": "find", "depth": "find"}
XMARK_QUERIES = [*range(1, 9), *range(11, 21)]  # The other two need XSLT 2.0.
MARKER_FILES = {"xsltmark": "dbonerow.xsl", "xmark": "xmark1.xml"}


@dataclass
class Case:
    name: str
    stylesheet: Path
    document: Path


def suite_in(folder: Path) -> str | None:
    return next((suite for suite, name in MARKER_FILES.items() if (folder / name).exists()), None)


def folder_of(session: Session, suite: str) -> Path:
    if suite not in session.suites:
        raise Unavailable(f"give its folder, the one that holds {MARKER_FILES[suite]}, as an argument")
    return session.suites[suite]


def xsltmark_cases(session: Session) -> Iterator[Case]:
    folder = folder_of(session, "xsltmark")
    inputs = {name: f"{name}.xml" for name in XSLTMARK_ON_OWN_INPUT}
    inputs |= {name: file for file, names in XSLTMARK_ON_SHARED_INPUT.items() for name in names.split()}
    for name, file in sorted(inputs.items()):
        document = folder / file
        if file.startswith("db") and not document.exists():
            document = session.generate(file, records.address_table(int(document.stem.removeprefix("db"))))
        yield Case(f"xsltmark/{name}", folder / f"{XSLTMARK_STYLESHEETS.get(name, name)}.xsl", document)


def measure(session: Session, engines: Engines, case: Case) -> dict[str, float]:
    """The times of Lathe, libxslt and the further peers that give the right content."""
    def load(engine: str) -> Path:
        output = session.output(case.name, engine)
        engines.load(engine, case.stylesheet, case.document, output)
        return output

    right = []
    reference = load("libxslt")
    for peer in engines.names[2:]:
        try:
            outputs.check_same_content(load(peer), reference)
            right.append(peer)
        except Failure as failure:
            session.report.notes.append(f"{peer} is left out of {case.name}: {failure}")
    load("libxslt")  # Again, since a peer that crashes ends the process that they share.
    outputs.check_same_bytes(load("Lathe"), reference)
    return engines.time(["Lathe", "libxslt", *right])


def cell(ratios: dict[str, float], key: str) -> str:
    return ratio(ratios[key]) if key in ratios else "–"


def compare(session: Session, title: str, cases: list[Case]) -> None:
    cases = [case for case in cases if session.wants(case.name)]
    if not cases:
        return
    with Engines(session, ["Lathe", "libxslt", *(FURTHER_PEERS if session.further_peers else [])]) as engines:
        if "libxslt" not in engines.names:
            raise Unavailable("the benchmark was built without libxslt; install libxslt1-dev")
        speedups: dict[str, dict[str, float]] = {name: {} for name in engines.names if name != "libxslt"}
        table = Table(f"{title}: time a run, and times as fast as libxslt",
                      ["Case", "libxslt", "Lathe", *(f"{name} ×" for name in speedups)])
        for case in cases:
            if not session.begin(case.name, [session.measure, case.stylesheet, case.document]):
                continue
            name = case.name.partition("/")[2]
            times = session.attempt(case.name, partial(measure, session, engines, case))
            if times is None:
                table.rows.append([name, "", "failed"])
                continue
            for engine in speedups.keys() & times.keys():
                speedups[engine][name] = times["libxslt"] / times[engine]
            table.rows.append([name, duration(times["libxslt"]), duration(times["Lathe"]),
                               *(cell(by_case, name) for by_case in speedups.values())])
    if table.rows:
        summarise(session, title, table, speedups)


def summarise(session: Session, title: str, table: Table, speedups: dict[str, dict[str, float]]) -> None:
    complete = len(speedups["Lathe"]) == len(table.rows)
    means = {engine: geometric_mean(by_case.values()) for engine, by_case in speedups.items() if by_case}
    table.rows.append(["Cases measured", "", "", *(str(len(by_case)) for by_case in speedups.values())])
    table.rows.append(["Geometric mean", "", "", *(cell(means, engine) for engine in speedups)])
    session.report.tables.append(table)
    session.report.speedups.append(Speedup(title, "libxslt", speedups["Lathe"] if complete else {}))


def xsltmark(session: Session) -> None:
    compare(session, "XSLTMark", list(xsltmark_cases(session)))


def xmark(session: Session) -> None:
    folder = folder_of(session, "xmark")
    compare(session, "XMark", [Case(f"xmark/q{n}", folder / f"q{n}.xsl", folder / "xmark1.xml") for n in XMARK_QUERIES])
