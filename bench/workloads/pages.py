"""Reading real HTML pages. The whole process is timed beside xsltproc, with a stylesheet that does little."""

from functools import partial
from pathlib import Path

from bench import outputs
from bench.report import Speedup, Table, duration, ratio
from bench.session import Session, Unavailable
from bench.whole_process import Command, lathe, time_in_turns, xsltproc

INSTALLED = Path("/usr/share/doc")
COUNT = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:output method="text"/>
<xsl:template match="/"><xsl:value-of select="count(/descendant::node())"/><xsl:text> </xsl:text></xsl:template>
</xsl:stylesheet>"""


def largest_pages(session: Session) -> list[Path]:
    pages = [page for folder in session.page_folders or [INSTALLED] for page in sorted(folder.rglob("*.html"))
             if page.is_file()]
    if not pages:
        raise Unavailable("no HTML pages were found; name a folder of them with --pages")
    return sorted(pages, key=lambda page: -page.stat().st_size)[:session.choose(full=300, quick=30)]


def measure(session: Session, commands: dict[str, Command]) -> list[float]:
    """Only --compat is to give xsltproc's tree, so only its counts are checked."""
    folders = {session.output("html/pages", name): command for name, command in commands.items()}
    reference, compat, _ = folders
    return time_in_turns(session, folders, partial(outputs.check_same_files, compat, reference))


def html(session: Session) -> None:
    if not session.wants("html/pages"):
        return
    pages = largest_pages(session)
    arguments: list[str | Path] = ["--html", session.generate("html/count.xsl", [COUNT]), *pages]
    if not session.begin("html/pages", lathe(session, *arguments)):
        return
    commands: dict[str, Command] = {"xsltproc": xsltproc(session, *arguments), "compat": lathe(session, *arguments),
                                    "HTML5": [session.lathe, *arguments]}
    times = session.attempt("html/pages", partial(measure, session, commands))
    size = f"{len(pages)} pages, {sum(page.stat().st_size for page in pages) / 1e6:.1f} MB"
    table = Table("Reading HTML, whole process", ["Rules", "Input", "xsltproc", "Lathe", "Lathe ×"])
    for index, rules in enumerate(["--compat", "HTML5"], 1):
        speedup = {"pages": times[0] / times[index]} if times else {}
        session.report.speedups.append(Speedup(f"Reading HTML ({rules})", "xsltproc", speedup))
        if times:
            table.rows.append([rules, size, duration(times[0]), duration(times[index]), ratio(speedup["pages"])])
    session.report.tables.append(table)
