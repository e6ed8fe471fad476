"""Large ordinary input: the time and peak memory of each shape at two sizes, ten times apart."""

import filecmp
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from pathlib import Path

from bench.report import Figure, Table, duration, ratio
from bench.session import Failure, Session
from bench.whole_process import Command, time_in_turns
from bench.workloads.scale import peak_bytes

PIECE = 1_000_000

COPY = """<xsl:template match="@* | node()">
<xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy></xsl:template>"""
RECURSE = """<xsl:template match="r" name="down"><xsl:param name="n" select="number(.)"/><xsl:param name="s"/>
<xsl:if test="$n = 0"><xsl:value-of select="string-length($s)"/></xsl:if>
<xsl:if test="$n > 0"><xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/>
<xsl:with-param name="s" select="concat($s, '0123456789')"/></xsl:call-template>.</xsl:if></xsl:template>"""
COUNT = """<xsl:template match="/"><xsl:variable name="all" select="//a | //b"/>
<xsl:value-of select="count($all[position() mod 2 = 0]/self::b/preceding-sibling::*[1] | $all)"/></xsl:template>"""


def repeated(text: str, count: int) -> Iterator[str]:
    for done in range(0, count, PIECE):
        yield text * min(PIECE, count - done)


def element(start: str, content: Iterator[str]) -> Iterator[str]:
    yield start
    yield from content
    yield "</r>"


def start_tag(attributes: list[str], count: int) -> Iterator[str]:
    yield "<r"
    yield from (attribute.format(number) for attribute in attributes for number in range(count))
    yield "/>"


@dataclass
class Shape:
    unit: str
    size: int
    templates: str
    document: Callable[[int], Iterator[str]]
    result: Callable[[int], str] | None = None  # None: the document itself.


ROW = '<row id="1"><name>Charles Dershowitz</name><street>10 Any St.</street><city>New Anytown</city></row>'
SHAPES = {
    "recursion": Shape("calls", 100_000, RECURSE, lambda n: iter([f"<r>{n}</r>"]), lambda n: str(10 * n) + "." * n),
    "nesting": Shape("levels", 100_000, COPY, lambda n: iter(["<a>" * n, "x", "</a>" * n])),
    "text": Shape("bytes", 500_000_000, COPY, lambda n: element("<r>", repeated("some text ", n // 10))),
    "attributes": Shape("attributes", 100_000, COPY, partial(start_tag, [' a{0}="{0}"'])),
    "namespaces": Shape("namespaces", 100_000, COPY, partial(start_tag, [' xmlns:n{0}="urn:{0}"', ' n{0}:a="{0}"'])),
    "node-set": Shape("nodes", 12_000_000, COUNT, lambda n: element("<r>", repeated("<a/><b/>", n // 2)), str),
    "document": Shape("bytes", 2_000_000_000, COPY, lambda n: element("<r>", repeated(ROW, n // len(ROW)))),
}


def stylesheet_text(shape: Shape) -> str:
    return ('<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
            f'<xsl:output omit-xml-declaration="yes" indent="no"/>{shape.templates}</xsl:stylesheet>')


def checked_peak(session: Session, shape: Shape, size: int, files: list[Path], folder: Path) -> int:
    peak = peak_bytes([session.lathe, "-o", "result", *files], folder)
    result = folder / "result"
    if not (result.read_text() == shape.result(size) if shape.result else filecmp.cmp(result, files[1], shallow=False)):
        raise Failure(f"{result} is wrong")
    shutil.rmtree(folder)
    return peak


def measure(session: Session, name: str, sizes: list[int], files: list[list[Path]]) -> tuple[list[str], float]:
    """The row's cells, and the greater of the growths in time and memory."""
    folders = [session.output(f"shapes/{name}", str(size)) for size in sizes]
    peaks = [checked_peak(session, SHAPES[name], *case) for case in zip(sizes, files, folders)]
    commands: dict[Path, Command] = {folder: [session.lathe, "-o", "/dev/null", *operands]
                                     for folder, operands in zip(folders, files)}
    times = time_in_turns(session, commands)
    in_time, in_memory = times[1] / times[0], peaks[1] / peaks[0]
    return [duration(times[1]), ratio(in_time), f"{peaks[1] / 1e6:,.0f} MB", ratio(in_memory)], max(in_time, in_memory)


def shapes(session: Session) -> None:
    table = Table("Large shapes, and their growth from a tenth of the size",
                  ["Shape", "Size", "Time", "Growth", "Peak memory", "Growth"])
    growths = []
    for name, shape in SHAPES.items():
        case = f"shapes/{name}"
        if not session.wants(case):
            continue
        largest = shape.size // session.choose(full=1, quick=100)
        sizes = [largest // 10, largest]
        stylesheet = session.generate(f"{case}.xsl", [stylesheet_text(shape)])
        files = [[stylesheet, session.generate(f"{case}-{size}.xml", shape.document(size))] for size in sizes]
        if not session.begin(case, [session.lathe, *files[1]]):
            continue
        cells, growth = session.attempt(case, partial(measure, session, name, sizes, files)) or (["failed"], inf)
        for _, document in files:
            document.unlink()
        table.rows.append([name, f"{largest:,} {shape.unit}", *cells])
        growths.append(growth)
    if growths:
        session.report.tables.append(table)
        session.report.figures.append(Figure("Large shapes, worst growth", max(growths)))
