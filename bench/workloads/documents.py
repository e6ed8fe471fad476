"""Real documents under Debian's unmodified stylesheets, and the README's invoice: whole process, beside xsltproc."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench import outputs
from bench.report import Speedup, Table, duration, ratio
from bench.session import ROOT, Session, Unavailable, require
from bench.whole_process import Command, lathe, time_in_turns, xsltproc

DOCBOOK = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl")
DOCBOOK_DTD = Path("/usr/share/xml/docbook/schema/dtd/4.5")
YELP = Path("/usr/share/yelp-xsl/xslt")
GNOME_HELP = Path("/usr/share/help/C/gnome-help")


@dataclass
class Case:
    name: str
    label: str
    arguments: Command  # Up to the stylesheet.
    document: Path
    compat: bool = True


def docbook_stylesheet(name: str) -> str:
    """Its URL, as builds write it, so that finding it in the catalogs counts."""
    require(DOCBOOK_DTD, "docbook-xml")
    require(DOCBOOK / name, "docbook-xsl")
    return f"http://docbook.sourceforge.net/release/xsl/current/{name}"


def given(documents: list[Path], option: str) -> list[Path]:
    if not documents:
        raise Unavailable(f"name a DocBook document with {option}")
    return documents


def compare(session: Session, title: str, cases: list[Case]) -> None:
    table = Table(f"{title}, whole process", ["Job", "Input", "xsltproc", "Lathe", "Times as fast"])
    session.report.tables.append(table)
    for case in cases:
        arguments = [*case.arguments, case.document]
        command = lathe(session, *arguments) if case.compat else [session.lathe, *arguments]
        if not session.wants(case.name) or not session.begin(case.name, command):
            continue
        reference, output = session.output(case.name, "xsltproc"), session.output(case.name, "Lathe")
        commands = {reference: xsltproc(session, *arguments), output: command}
        check = partial(outputs.check_same_files, output, reference)
        times = session.attempt(case.name, partial(time_in_turns, session, commands, check, seconds=2))
        speedup = {case.name: times[0] / times[1]} if times else {}
        session.report.speedups.append(Speedup(case.label, "xsltproc", speedup))
        if times:
            size = f"{case.document.stat().st_size / 1e3:,.0f} kB"
            table.rows.append([case.label, size, *map(duration, times), ratio(times[0] / times[1])])


def book_cases(session: Session, workload: str, forms: dict[str, Command]) -> list[Case]:
    return [Case(f"{workload}/{book.stem}-{form.replace(' ', '-').lower()}", f"{book.name} to {form}", arguments, book)
            for book in given(session.books, "--book") for form, arguments in forms.items()]


def book(session: Session) -> None:
    compare(session, "DocBook books", book_cases(session, "book", {
        "HTML": ["-o", "book.html", docbook_stylesheet("html/docbook.xsl")],
        "chunked HTML": ["-o", "./", docbook_stylesheet("html/chunk.xsl")]}))


def fo(session: Session) -> None:
    compare(session, "DocBook books to FO",
            book_cases(session, "fo", {"FO": ["-o", "book.fo", docbook_stylesheet("fo/docbook.xsl")]}))


def man(session: Session) -> None:
    arguments = ["-o", "./", docbook_stylesheet("manpages/docbook.xsl")]
    compare(session, "A man page", [Case(f"man/{page.stem}", f"{page.name} to a man page", arguments, page)
                                    for page in given(session.man_pages, "--man")])


def readme(session: Session) -> None:
    examples = ROOT / "docs" / "examples"
    compare(session, "The README's example", [
        Case("readme/invoice", "The README's invoice", [examples / "invoice.xsl"], examples / "invoice.xml", False)])


def yelp(session: Session) -> None:
    stylesheet = require(YELP, "yelp-xsl") / "mallard/html/mal2html.xsl"
    page = max(sorted(require(GNOME_HELP, "gnome-user-docs").glob("*.page")), key=lambda page: page.stat().st_size)
    compare(session, "Yelp", [
        Case("yelp/mallard", f"GNOME Help's {page.name}", ["--xinclude", "-o", "./", stylesheet], page)])
