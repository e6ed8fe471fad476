"""Files larger than memory: a table to CSV, and through an identity transform with changes."""

import subprocess
import time
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from bench.inputs import records
from bench.report import Figure, Table, duration
from bench.session import Failure, Session, require
from bench.whole_process import Command, last_words, xsltproc

MODULE = '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">{}</xsl:stylesheet>'
STYLESHEETS = {
    "csv": """<xsl:output method="text"/>
<xsl:template match="/"><xsl:text>id,first,last,street,city,state,zip&#10;</xsl:text>
  <xsl:for-each select="table/row">
    <xsl:for-each select="*"><xsl:value-of select="."/><xsl:if test="position() != last()">,</xsl:if></xsl:for-each>
    <xsl:text>&#10;</xsl:text>
  </xsl:for-each>
</xsl:template>""",
    "identity": """
<xsl:template match="@* | node()"><xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy></xsl:template>
<xsl:template match="city | row[state = 'AL']"/>
<xsl:template match="row/zip"><code state="{../state}"><xsl:value-of select="."/></code></xsl:template>""",
}
MOST_MEMORY = 64_000_000
# A table repeats these rows, 1 MB of them, so that its result is known at any size without being made in memory.
HEAD, *ROWS, TAIL = (piece.encode() for piece in records.address_table(5000))
BLOCK = b"".join(ROWS)


@dataclass(order=True)
class Outcome:
    seconds: float
    peak: int
    checksum: int


def table(blocks: int) -> Iterator[bytes]:
    yield HEAD
    yield from (BLOCK for _ in range(blocks))
    yield TAIL


def checksum(pieces: Iterable[bytes]) -> int:
    total = 0
    for piece in pieces:
        total = zlib.crc32(piece, total)
    return total


def expected_checksum(session: Session, stylesheet: Path, blocks: int) -> int:
    """From xsltproc's results for one block and for two, which show what a block adds and where."""
    one, two = (subprocess.run(xsltproc(session, stylesheet, "-"), input=b"".join(table(count)), capture_output=True,
                               check=True).stdout for count in (1, 2))
    split = next((at for at, pair in enumerate(zip(one, two)) if pair[0] != pair[1]), len(one))
    added = two[split:split + len(two) - len(one)]
    return checksum([one[:split], *[added] * (blocks - 1), one[split:]])


def feed(pipe: IO[bytes], pieces: Iterable[bytes]) -> None:
    with suppress(BrokenPipeError), pipe:
        pipe.writelines(pieces)


def observe(command: Command, folder: Path, pieces: Iterable[bytes] = (), is_read: bool = True) -> Outcome:
    """A run whose result is only timed writes it to /dev/null."""
    folder.mkdir(parents=True, exist_ok=True)
    timed: Command = [require(Path("/usr/bin/time"), "time"), "--format=%M", f"--output={folder / 'peak'}", *command]
    start = time.perf_counter()
    with (subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=subprocess.PIPE if is_read else subprocess.DEVNULL,
                           stderr=subprocess.PIPE) as process, ThreadPoolExecutor() as pool):
        assert process.stdin is not None and process.stderr is not None
        pool.submit(feed, process.stdin, pieces)
        messages = pool.submit(process.stderr.read)
        total = checksum(iter(partial(process.stdout.read, 1 << 20), b"")) if process.stdout else 0
        if process.wait() != 0:
            raise Failure(f"Lathe ended with status {process.returncode}: {last_words(messages.result())}")
    return Outcome(time.perf_counter() - start, int((folder / "peak").read_text()) * 1024, total)


def streaming(session: Session) -> None:
    rows: list[list[str]] = []
    peaks: list[int] = []

    def measure(case: str, stylesheet: Path, blocks: int, document: Path | None, fits: bool) -> None:
        folder = session.output(case, "Lathe")
        command: Command = [session.lathe, stylesheet, document or "-"]
        streamed = observe(command, folder, () if document else table(blocks))
        if streamed.checksum != expected_checksum(session, stylesheet, blocks):
            raise Failure("the result differs from xsltproc's")
        if streamed.peak > MOST_MEMORY:
            raise Failure(f"it took {streamed.peak / 1e6:.0f} MB")
        in_memory: Command = [session.lathe, "--no-stream", *command[1:]]
        commands = [command, in_memory] if fits else [command] if document else []
        turns = [[observe(each, folder, is_read=False) for each in commands] for _ in range(3 if fits else 1)]
        best = [min(runs) for runs in zip(*turns)] or [streamed]
        cells = [cell for outcome in best for cell in (duration(outcome.seconds), f"{outcome.peak / 1e6:,.0f} MB")]
        rows.append([case.removeprefix("streaming/"), *cells, "", ""][:5])
        peaks.append(streamed.peak)

    sizes = session.choose(full=[(400, True), (4000, True), (10_000, False)], quick=[(40, True), (40, False)])
    for megabytes, is_file in sizes:
        blocks = megabytes * 1_000_000 // len(BLOCK) + 1
        document = session.output("streaming", "table.xml") if is_file else None
        try:
            for name, rules in STYLESHEETS.items():
                case = f"streaming/{name}-{megabytes}MB{'' if is_file else '-pipe'}"
                if not session.wants(case):
                    continue
                stylesheet = session.generate(f"streamed-{name}.xsl", [MODULE.format(rules)])
                if not session.begin(case, [session.lathe, stylesheet, document or "-"]):
                    continue
                if document and not document.exists():
                    document.parent.mkdir(parents=True, exist_ok=True)
                    feed(document.open("wb"), table(blocks))
                fits = is_file and megabytes < 1000
                session.attempt(case, partial(measure, case, stylesheet, blocks, document, fits))
        finally:
            if document:
                document.unlink(missing_ok=True)
    if rows:
        session.report.tables.append(Table("A table of records, streamed and in memory",
                                           ["Job", "Streamed", "Resident", "In memory", "Resident"], rows))
        session.report.figures.append(Figure("Peak memory when streaming, in MB", max(peaks) / 1e6))
