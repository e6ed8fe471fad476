"""Large jobs: the peak memory of one big input, and the use of two cores on many small ones."""

import filecmp
from pathlib import Path

from bench import outputs
from bench.inputs import records
from bench.report import Figure, Table, duration, ratio
from bench.session import Failure, Session, require
from bench.whole_process import Command, lathe, run, time_in_turns, xsltproc
from bench.workloads.documents import docbook_stylesheet, given

IDENTITY = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="@* | node()"><xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy></xsl:template>
</xsl:stylesheet>
"""


def peak_bytes(command: Command, folder: Path) -> int:
    # Not wait4 from here: a child's peak would start at this process's size.
    run([require(Path("/usr/bin/time"), "time"), "--format=%M", "--output=peak", *command], folder)
    return int((folder / "peak").read_text()) * 1024


def flattened(session: Session, document: Path) -> Path:
    """A copy that needs no DTD and no other file."""
    folder = session.output("flattened", document.name)
    run(lathe(session, "-o", document.name, session.generate("identity.xsl", [IDENTITY]), document), folder)
    return folder / document.name


def memory(session: Session) -> None:
    case = "memory/identity"
    if not session.wants(case):
        return
    rows = session.choose(full=500_000, quick=50_000)
    document = session.generate(f"db{rows}.xml", records.address_table(rows))
    arguments: list[str | Path] = ["-o", "result", session.generate("identity.xsl", [IDENTITY]), document]
    if not session.begin(case, lathe(session, *arguments)):
        return
    size = document.stat().st_size

    def measure() -> float:
        commands = {"xsltproc": xsltproc(session, *arguments), "Lathe": lathe(session, *arguments)}
        peaks = {name: peak_bytes(command, session.output(case, name)) for name, command in commands.items()}
        reference, output = (session.output(case, name) / "result" for name in commands)
        if not filecmp.cmp(output, reference, shallow=False):
            raise Failure(f"{output} differs from {reference}")
        session.report.tables.append(Table(
            f"Peak memory, identity transform of a {size / 1e6:.0f} MB table", ["Processor", "Resident", "÷ input"],
            [[name, f"{peak / 1e6:,.0f} MB", ratio(peak / size)] for name, peak in peaks.items()]))
        return peaks["Lathe"] / size

    session.report.figures.append(Figure("Peak memory, times the input", session.attempt(case, measure)))


def jobs(session: Session) -> None:
    case = "jobs/man-pages"
    if not session.wants(case):
        return
    stylesheet = docbook_stylesheet("html/docbook.xsl")
    page = flattened(session, given(session.man_pages, "--man")[0]).read_text(encoding="utf-8")
    documents = [session.generate(f"jobs/page{number:04}.xml", [page])
                 for number in range(session.choose(full=1000, quick=100))]
    commands = {session.output(case, f"jobs-{n}"): lathe(session, "--jobs", n, "--output-dir", ".", stylesheet,
                                                         *documents) for n in "12"}
    if not session.begin(case, list(commands.values())[-1]):
        return

    def check() -> None:
        reference = session.output(case, "xsltproc")
        run(xsltproc(session, "-o", "result", stylesheet, documents[0]), reference)
        for folder in commands:
            results = list(folder.iterdir())
            if len(results) != len(documents):
                raise Failure(f"{folder} has {len(results)} results")
            for result in results:
                outputs.check_same_bytes(result, reference / "result")

    def measure() -> float:
        one, two = time_in_turns(session, commands, check, seconds=10)
        session.report.tables.append(Table(f"A man page to HTML, {len(documents):,} times", ["Command", "Time"],
                                           [["--jobs 1", duration(one)], ["--jobs 2", duration(two)]]))
        return one / two

    session.report.figures.append(Figure("--jobs 2, times the speed of --jobs 1", session.attempt(case, measure)))
