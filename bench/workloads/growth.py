"""How the time of everyday idioms grows when the input is ten times as large."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from math import inf
from pathlib import Path
from statistics import median
from xml.sax.saxutils import quoteattr

from bench import outputs
from bench.in_process import Engines
from bench.inputs import records
from bench.report import Figure, Table, duration, ratio
from bench.session import Session
from bench.whole_process import run, xsltproc
from bench.worker import OutOfTime

TARGET = 15


def stylesheet_text(idiom: dict[str, str]) -> str:
    body = idiom.get("body") or f"<xsl:value-of select={quoteattr(idiom['value'])}/>"
    return f"""<xsl:stylesheet version="{idiom.get("version", "1.0")}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:str="http://exslt.org/strings">
<xsl:output method="text"/>
{idiom.get("top", "")}
<xsl:template match="/">
<xsl:for-each select={quoteattr(idiom.get("each", "/data/items/item"))}>
{body}
<xsl:text>&#10;</xsl:text>
</xsl:for-each>
</xsl:template>
</xsl:stylesheet>
"""


@contextmanager
def on_one_core() -> Iterator[None]:
    """Keeps the processes that start meanwhile on one core. A virtual machine's cores may differ in speed by half."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def check(session: Session, engines: Engines, case: str, stylesheet: Path, document: Path, is_xslt_1: bool) -> Path:
    """Gives the path of Lathe's output. XSLT 3.0, which xsltproc lacks, is checked against the plain evaluator."""
    output, reference = session.output(case, "Lathe"), session.output(case, "xsltproc" if is_xslt_1 else "plain")
    arguments: list[str | Path] = ["-o", "result", stylesheet, document]
    run(xsltproc(session, *arguments) if is_xslt_1 else [session.lathe, "--no-optimize", *arguments], reference)
    engines.load("Lathe", stylesheet, document, output)
    outputs.check_same_bytes(output, reference / "result")
    return output


def time_sizes(workers: list[Engines], stylesheet: Path, documents: list[Path],
               output: Path) -> tuple[list[str], float]:
    """The row's cells and the growth. Running out of time is a result here: growth without a known bound.

    The sizes take turns, each in its own process, so that a change in the machine's speed meets both.
    """
    try:
        for engines, document in zip(workers, documents):
            engines.load("Lathe", stylesheet, document, output)
        turns = [[float(engines.workers["Lathe"].ask("time", "Lathe", engines.turn)) for engines in workers]
                 for _ in range(1 + workers[0].rounds)]
    except OutOfTime as late:
        return [str(late)], inf
    small, large = (median(times) for times in zip(*turns[1:]))
    return [duration(small), duration(large), ratio(large / small)], large / small


def growth(session: Session) -> None:
    idioms = tomllib.loads(Path(__file__).with_name("idioms.toml").read_text(encoding="utf-8"))
    names = [name for name in idioms if session.wants(f"growth/{name}")]
    if not names:
        return
    sizes = session.choose(full=(600, 10_000, 100_000), quick=(200, 1_000, 10_000))
    checked, *timed = (session.generate(f"growth/items-{size}.xml", records.items(size)) for size in sizes)
    table = Table("Growth", ["Idiom", f"{sizes[1]:,} items", f"{sizes[2]:,} items", "Growth"])
    factors: dict[str, float] = {}
    timeout = session.choose(full=5, quick=0.5)
    with on_one_core(), Engines(session, ["Lathe"], timeout) as small, Engines(session, ["Lathe"], timeout) as large:
        def measure(case: str, stylesheet: Path, is_xslt_1: bool) -> tuple[list[str], float]:
            output = check(session, small, case, stylesheet, checked, is_xslt_1)
            return time_sizes([small, large], stylesheet, timed, output)

        for name in names:
            case = f"growth/{name}"
            stylesheet = session.generate(f"{case}.xsl", [stylesheet_text(idioms[name])])
            if session.begin(case, [session.measure, stylesheet, timed[-1]]):
                job = partial(measure, case, stylesheet, "version" not in idioms[name])
                cells, factors[name] = session.attempt(case, job) or (["failed"], inf)
                table.rows.append([name, *cells])
    if factors:
        worst = max(factors, key=factors.__getitem__)
        over = sum(factor > TARGET for factor in factors.values())
        label = f"Growth, worst idiom ({worst}; {over} of {len(factors)} over)"
        session.report.tables.append(table)
        session.report.figures.append(Figure(label, factors[worst]))
