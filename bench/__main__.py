"""Times Lathe beside other processors, having checked its output."""

import argparse
import os
import platform
import re
import shlex
import sys
from pathlib import Path

from bench import chart
from bench.session import ROOT, Failure, Session, Unavailable
from bench.workloads import (baseline, bindings, documents, folds, growth, pages, parsing, real_jobs, scale, shapes,
                             streaming, suites, warm)

MAIN = (real_jobs.xslt3, warm.warm, warm.invoices, documents.book, real_jobs.xslt1, documents.man, documents.readme,
        suites.xsltmark)
WORKLOADS = {workload.__name__: workload for workload in (
    *MAIN, suites.xmark, parsing.parse, pages.html, documents.fo, documents.yelp, scale.memory, scale.jobs,
    streaming.streaming, growth.growth, shapes.shapes, folds.folds, bindings.python, baseline.baseline)}
GROUPS = {"all": list(WORKLOADS), "main": [workload.__name__ for workload in MAIN]}
DEFAULT_SUITES = ROOT.parent / "shared" / "suites"


def existing(name: str) -> Path:
    if not Path(name).exists():
        raise argparse.ArgumentTypeError(f"{name} does not exist")
    return Path(name).resolve()


def class_path(entries: str) -> str:
    """Made absolute, since jobs run in their projects' folders."""
    return os.pathsep.join(os.path.abspath(entry) for entry in entries.split(os.pathsep) if entry)


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__, epilog=(
        "XSLTMark and XMark are also looked for as xsltmark/ and xmark/ in $LATHE_SUITES, by default ../shared/suites. "
        "The status is 1 if an output is wrong."))
    parser.add_argument("what", nargs="*", metavar="WORKLOAD|DIR|LIST", help=(
        f"all (the default), {', '.join(WORKLOADS)}; main, which is those up to xsltmark; "
        "a folder that holds XSLTMark or XMark; or a .jsonl file that lists projects' jobs"))
    parser.add_argument("-k", action="append", default=[], metavar="TEXT", dest="only",
                        help="only the cases whose workload/name contains TEXT; may be repeated")
    parser.add_argument("--projects", metavar="DIR", type=existing,
                        help="the folder of the projects' checkouts, each named OWNER+NAME")
    parser.add_argument("--saxon", metavar="CLASSPATH", type=class_path, default=os.environ.get("SAXON", ""),
                        help="Saxon-HE 12 and its XML resolver; by default $SAXON")
    parser.add_argument("--book", action="append", default=[], metavar="FILE", type=existing,
                        help="a DocBook 4 book in one file, for book, fo and parse; may be repeated")
    parser.add_argument("--man", action="append", default=[], metavar="FILE", type=existing,
                        help="a DocBook 4 man page, for man and jobs; may be repeated")
    parser.add_argument("--pages", action="append", default=[], metavar="DIR", type=Path,
                        help="a folder of pages for html, instead of the installed documentation; may be repeated")
    parser.add_argument("--baseline", metavar="DIR", type=lambda name: Path(name).resolve(),
                        help="the build folder of another checkout of Lathe, for baseline")
    parser.add_argument("--quick", action="store_true", help="fewer rounds and smaller generated inputs")
    parser.add_argument("--peers", action=argparse.BooleanOptionalAction,
                        help="also time Xalan-C, Saxon-HE and XSLTC; the default for all workloads without --quick")
    parser.add_argument("--commands", action="store_true",
                        help="only generate the inputs and print each case's command for Lathe alone, for a profiler")
    return parser


def plan(arguments: list[str] | None = None) -> tuple[Session, list[str]]:
    parser = argument_parser()
    options = parser.parse_intermixed_args(arguments)
    session = Session(ROOT / "build", only=options.only, quick=options.quick, commands_only=options.commands,
                      page_folders=[folder.resolve() for folder in options.pages], baseline=options.baseline,
                      projects=options.projects, saxon=options.saxon, books=options.book, man_pages=options.man)
    for name in suites.MARKER_FILES:
        folder = Path(os.environ.get("LATHE_SUITES", DEFAULT_SUITES), name)
        if suites.suite_in(folder) == name:
            session.suites[name] = folder.resolve()
    chosen: set[str] = set()
    for word in options.what or ["all"]:
        if word in WORKLOADS or word in GROUPS:
            chosen.update(GROUPS.get(word, [word]))
        elif suite := suites.suite_in(Path(word)):
            session.suites[suite] = Path(word).resolve()
            chosen.add(suite)
        elif word.endswith(".jsonl") and Path(word).is_file():
            session.job_lists.append(Path(word).resolve())
        else:
            parser.error(f"'{word}' is not a workload ({', '.join([*GROUPS, *WORKLOADS])}), a .jsonl file or a folder "
                         f"that holds {' or '.join(suites.MARKER_FILES.values())}")
    everything = chosen == set(WORKLOADS)
    session.further_peers = everything and not options.quick if options.peers is None else options.peers
    return session, [name for name in WORKLOADS if name in (chosen or {"xslt3", "warm", "xslt1"})]


def caption() -> list[str]:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text() if cpu.exists() else "")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    # Only the end of an absolute path, since the caption is published.
    words = [re.sub(r"^/.*/(?=[^/*])", "", word) for word in sys.argv[1:]]
    return [f"Command: {shlex.join(['./dev', 'bench', *words])}",
            f"Hardware: {model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
            f"{platform.system()}"]


def run_workloads(session: Session, names: list[str]) -> None:
    """Prints each table as soon as it is complete."""
    report = session.report
    for name in names:
        printed = len(report.tables)
        try:
            WORKLOADS[name](session)
        except Unavailable as reason:
            report.notes.append(f"{name} was not run: {reason}.")
        except Failure as failure:
            report.failures.append(f"{name}: {failure}")
        report.tables = [table for table in report.tables if table.rows]
        for table in report.tables[printed:]:
            print(table.markdown(), flush=True)


def main() -> int:
    session, names = plan()
    report = session.report
    if session.quick:
        report.notes.append("Quick mode: rounds are few, generated inputs are small, and Java peers are not warm.")
    run_workloads(session, names)
    if not report.speedups and not report.figures:
        for line in report.notes + report.failures + ([] if session.commands_only else ["No case was measured."]):
            print(line, file=sys.stderr)
        return 0 if session.commands_only and not report.failures else 1
    summary = report.summary() + "\n" + "".join(f"{line}  \n" for line in caption())
    print(summary)
    results = session.folder / "results.md"
    results.write_text("\n".join([summary, *(table.markdown() for table in report.tables)]), encoding="utf-8")
    picture = results.with_suffix(".svg")
    picture.unlink(missing_ok=True)
    if report.speedups:
        picture.write_text(chart.draw(report.speedups, caption()), encoding="utf-8")
    print("Wrote", *(os.path.relpath(path) for path in (results, picture) if path.exists()), file=sys.stderr)
    return 1 if report.failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
