"""Parsing from memory to a tree and freeing it, beside pugixml, which skips most well-formedness checks."""

from functools import partial
from pathlib import Path

from bench import outputs
from bench.in_process import Engines
from bench.inputs import records
from bench.report import Figure, Table, duration, ratio
from bench.session import Session, Unavailable
from bench.workloads.scale import flattened


def documents(session: Session) -> dict[str, Path]:
    generators = {
        "parse/table": records.address_table(10_000),
        "parse/attributes": records.orders(5_000),
    }
    paths = {case: session.generate(f"{case}.xml", text) for case, text in generators.items() if session.wants(case)}
    paths |= {case: flattened(session, book) for book in session.books if session.wants(case := f"parse/{book.stem}")}
    if "xmark" in session.suites and session.wants("parse/xmark"):
        paths["parse/xmark"] = session.suites["xmark"] / "xmark1.xml"
    return paths


def measure(session: Session, engines: Engines, case: str, document: Path) -> dict[str, float]:
    for engine in engines.names:
        engines.load(engine, None, document, session.output(case, engine))
    outputs.check_same_bytes(session.output(case, "Lathe"), session.output(case, "pugixml"))
    return engines.time(engines.names)


def parse(session: Session) -> None:
    with Engines(session, ["Lathe", "pugixml"]) as engines:
        if "pugixml" not in engines.names:
            raise Unavailable("the benchmark was built without pugixml; install libpugixml-dev")
        table = Table("Parsing to a tree", ["Document", "Size", "Lathe MB/s", "Lathe ÷ pugixml", *engines.names])
        for case, document in documents(session).items():
            if not session.begin(case, [session.measure, "", document]):
                continue
            times = session.attempt(case, partial(measure, session, engines, case, document))
            name, megabytes = case.partition("/")[2], document.stat().st_size / 1e6
            factor = times["Lathe"] / times["pugixml"] if times else None
            session.report.figures.append(Figure(f"Parsing ({name}), times pugixml's time", factor))
            if times:
                table.rows.append([name, f"{megabytes:.1f} MB", f"{megabytes / times['Lathe']:.0f}", ratio(factor),
                                   *map(duration, times.values())])
    session.report.tables.append(table)
