"""XSLT 3.0 as a service runs it: compiled once, in process, beside Saxon-HE in a JVM that has warmed up."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from statistics import median

from bench import outputs
from bench.in_process import java_worker
from bench.job_list import Call, Job, JobList
from bench.report import Figure, Speedup, Table, duration, ratio
from bench.session import Session, Unavailable
from bench.spread import Timing, report_jobs
from bench.whole_process import saxon_class_path
from bench.worker import Worker

EN16931 = "ConnectingEurope+eInvoicing-EN16931"
# A report names its document by URI, which each processor spells in its own way.
DOCUMENT_URI = 'documents?="[^"]*"'

Workers = dict[str, Worker]


@contextmanager
def both_workers(session: Session) -> Iterator[Workers]:
    """Each starts a new process. The JVM has its default heap, so that its memory is what a user would see."""
    with (closing(java_worker(session, "SaxonWorker", saxon_class_path(session))) as saxon,
          closing(Worker([session.measure])) as lathe):
        yield {"Saxon-HE": saxon, "Lathe": lathe}


def load_and_check(session: Session, workers: Workers, case: str, call: Call, ignored: list[str]) -> None:
    for name, worker in workers.items():
        worker.ask("load-job", name, outputs.emptied(session.output(case, name)), *call.for_worker())
    outputs.check_same_markup(session.output(case, "Lathe"), session.output(case, "Saxon-HE"), ignored)


def warm_up(saxon: Worker, most_seconds: int) -> None:
    """Repeats the job until the JIT compiler has been all but idle for two seconds running."""
    compiling = [float(saxon.ask("compiling"))]
    while len(compiling) <= most_seconds and (len(compiling) < 3 or compiling[-1] - compiling[-3] > 0.2):
        saxon.ask("time", "Saxon-HE", 1)
        compiling.append(float(saxon.ask("compiling")))


def median_turns(workers: Workers, rounds: int, request: str, amount: float) -> list[float]:
    turns = [[float(worker.ask(request, name, amount)) for name, worker in workers.items()] for _ in range(rounds)]
    return [median(times) for times in zip(*turns)]


def measure(session: Session, workers: Workers, jobs: JobList, case: str, job: Job) -> Timing | None:
    call = jobs.call(job, session.output(case, "Lathe"))
    if not session.begin(case, [session.measure, "--job", "2", *call.for_worker()]):
        return None
    load_and_check(session, workers, case, call, job.ignored)
    warm_up(workers["Saxon-HE"], session.choose(full=25, quick=1))
    return Timing(job.name, *median_turns(workers, session.choose(full=5, quick=3), "time", 0.1))


def warm(session: Session) -> None:
    jobs = JobList(session, "saxon")
    if not (cases := jobs.wanted("warm")):
        return
    with both_workers(session) as workers:
        results = {job.name: session.attempt(case, partial(measure, session, workers, jobs, case, job))
                   for case, job in cases.items()}
    if not session.commands_only:
        report_jobs(session.report, "XSLT 3.0 jobs, compiled once", "warm Saxon-HE", results)


def invoices(session: Session) -> None:
    case, count = "invoices/ubl", session.choose(full=1000, quick=100)
    if not session.wants(case):
        return
    if session.projects is None or not (folder := session.projects / EN16931 / "ubl").is_dir():
        raise Unavailable(f"give --projects a folder that holds {EN16931}")
    call = Call(folder / "xslt/EN16931-UBL-validation.xslt", sorted(folder.glob("examples/ubl-tc434-*.xml")))
    if not session.begin(case, [session.measure, "--job", "2", *call.for_worker()]):
        return
    with both_workers(session) as workers:
        load_and_check(session, workers, case, call, [DOCUMENT_URI])
        warm_up(workers["Saxon-HE"], session.choose(full=40, quick=1))
        times = median_turns(workers, session.choose(full=3, quick=1), "repeat", count)
        peaks = [worker.peak_bytes() for worker in workers.values()]
    title = f"{count:,} EN 16931 invoices"
    session.report.tables.append(Table(
        f"{title}, one thread", ["Processor", "Time", "An invoice", "Peak memory"],
        [*([name, duration(each * count), duration(each), f"{peak / 1e6:,.0f} MB"]
           for name, each, peak in zip(workers, times, peaks)),
         ["Saxon-HE ÷ Lathe", ratio(times[0] / times[1]), "", ratio(peaks[0] / peaks[1])]]))
    session.report.speedups.append(Speedup(title, "warm Saxon-HE", {case: times[0] / times[1]}))
    session.report.figures.append(Figure(f"{title}, of Saxon-HE's peak memory", peaks[1] / peaks[0]))
