"""Real stylesheets, unmodified from Debian, on generated documents. The whole process is timed beside xsltproc."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from bench import outputs
from bench.inputs import docbook, mallard, records
from bench.report import Goal, Speedups, Table, duration, ratio
from bench.session import Session, require
from bench.whole_process import lathe, run, time_in_turns, xsltproc

DOCBOOK = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl")
DOCBOOK_DTD = Path("/usr/share/xml/docbook/schema/dtd/4.5")
YELP = Path("/usr/share/yelp-xsl/xslt")
SCHEMATRON = Path("/usr/lib/python3/dist-packages/lxml/isoschematron/resources/xsl/iso-schematron-xslt1")


@dataclass
class Case:
    name: str
    label: str
    stylesheet: str | Path
    output: str  # The argument of -o.
    document: Callable[[], Path]


def docbook_stylesheet(name: str) -> str:
    """Its URL, as builds write it, so that finding it in the catalogs counts."""
    require(DOCBOOK_DTD, "docbook-xml")
    require(DOCBOOK / name, "docbook-xsl")
    return f"http://docbook.sourceforge.net/release/xsl/current/{name}"


def measure(session: Session, case: str, arguments: list[str | Path]) -> list[float]:
    commands = {session.output(case, "xsltproc"): xsltproc(session, *arguments),
                session.output(case, "Lathe"): lathe(session, *arguments)}
    for folder, command in commands.items():
        run(command, folder)
    outputs.check_same_bytes(session.output(case, "Lathe"), session.output(case, "xsltproc"))
    return time_in_turns(session, commands)


def compare(session: Session, title: str, target: float, cases: list[Case]) -> None:
    table = Table(f"{title}, whole process", ["Case", "Input", "xsltproc", "Lathe", "Lathe ×"])
    for case in (case for case in cases if session.wants(case.name)):
        document = case.document()
        arguments: list[str | Path] = ["-o", case.output, case.stylesheet, document]
        if not session.begin(case.name, lathe(session, *arguments)):
            continue
        times = session.attempt(case.name, partial(measure, session, case.name, arguments))
        speedup = times[0] / times[1] if times else None
        session.report.goals.append(Goal(f"{case.label}, times xsltproc's speed", speedup, target))
        if times and speedup:
            size = f"{document.stat().st_size / 1e3:,.0f} kB"
            table.rows.append([case.label, size, *map(duration, times), ratio(speedup)])
            session.report.speedups.append(Speedups(case.label, {"Lathe": speedup}, target))
    session.report.tables.append(table)


def generate_book(session: Session, size: int) -> Path:
    return session.generate(f"book-{size // 1000}k.xml", docbook.book(size))


def man(session: Session) -> None:
    compare(session, "One man page", 5, [
        Case("man/page", "DocBook man page, cold", docbook_stylesheet("manpages/docbook.xsl"), "./",
             lambda: session.generate("man-page.xml", docbook.man_page(1))),
    ])


def book(session: Session) -> None:
    document = cache(partial(generate_book, session, session.choose(full=2_000_000, quick=100_000)))
    compare(session, "A DocBook book", 10, [
        Case("book/html", "DocBook book to HTML", docbook_stylesheet("html/docbook.xsl"), "book.html", document),
        Case("book/chunk", "DocBook book to chunked HTML", docbook_stylesheet("html/chunk.xsl"), "./", document),
        Case("book/fo", "DocBook book to FO", docbook_stylesheet("fo/docbook.xsl"), "book.fo", document),
    ])


def yelp(session: Session) -> None:
    require(YELP, "yelp-xsl")
    require(DOCBOOK_DTD, "docbook-xml")
    compare(session, "Yelp", 8, [
        Case("yelp/mallard", "Yelp, Mallard page", YELP / "mallard/html/mal2html.xsl", "./",
             lambda: session.generate("help.page", mallard.page(session.choose(full=200, quick=20)))),
        Case("yelp/docbook", "Yelp, DocBook book", YELP / "docbook/html/db2html.xsl", "./",
             partial(generate_book, session, session.choose(full=500_000, quick=50_000))),
    ])


def schematron(session: Session) -> None:
    """Times the validation. The validator is made by xsltproc beforehand, as it would be once for many documents."""
    stage = Path(records.__file__).with_name("orders.sch")
    for step in "iso_dsdl_include", "iso_abstract_expand", "iso_svrl_for_xslt1":
        folder = session.output("schematron", step)
        run(xsltproc(session, "-o", "result", require(SCHEMATRON / f"{step}.xsl", "python3-lxml"), stage), folder)
        stage = folder / "result"
    validator = session.generate("orders.xsl", [stage.read_text(encoding="utf-8")])
    compare(session, "Schematron", 8, [
        Case("schematron/orders", "Schematron validation", validator, "report.svrl",
             lambda: session.generate("orders.xml", records.orders(session.choose(full=20_000, quick=2_000)))),
    ])
