"""The jobs of real projects' builds, whole process, beside the processor that each was written for."""

from functools import partial
from math import inf

from bench import outputs
from bench.job_list import Job, JobList
from bench.session import Session
from bench.spread import Timing, report_jobs
from bench.whole_process import lathe, saxon, time_in_turns, xsltproc

# The first band is little more than starting the process.
BANDS = {"xsltproc up to 10 ms": (0, 0.01), "xsltproc 10 ms to 0.2 s": (0.01, 0.2), "xsltproc over 0.2 s": (0.2, inf)}


def beside_xsltproc(session: Session, jobs: JobList, case: str, job: Job) -> Timing | None:
    reference, output = session.output(case, "xsltproc"), session.output(case, "Lathe")
    command = lathe(session, *jobs.arguments(job, output))
    if not session.begin(case, ["env", "-C", jobs.folder(job), *command]):
        return None
    commands = {reference: xsltproc(session, *jobs.arguments(job, reference)), output: command}
    # A build also asks questions whose answer is nothing, such as which images a document needs.
    check = partial(outputs.check_same_files, output, reference, may_be_empty=True)
    return Timing(job.name, *time_in_turns(session, commands, check, jobs.folder(job), seconds=0.15))


def beside_saxon(session: Session, jobs: JobList, case: str, job: Job) -> Timing | None:
    reference, output = session.output(case, "Saxon-HE"), session.output(case, "Lathe")
    command = [str(session.lathe), *jobs.arguments(job, output)]
    if not session.begin(case, ["env", "-C", jobs.folder(job), *command]):
        return None
    commands = {reference: saxon(session, *jobs.call(job, reference).for_saxon()), output: command}
    check = partial(outputs.check_same_markup, output, reference, job.ignored)
    return Timing(job.name, *time_in_turns(session, commands, check, jobs.folder(job), seconds=0.3))


def xslt1(session: Session) -> None:
    jobs = JobList(session, "xsltproc")
    results = {job.name: session.attempt(case, partial(beside_xsltproc, session, jobs, case, job))
               for case, job in jobs.wanted("xslt1").items()}
    if not session.commands_only:
        report_jobs(session.report, "XSLT 1.0 jobs", "xsltproc", results, BANDS)


def xslt3(session: Session) -> None:
    jobs = JobList(session, "saxon")
    results = {job.name: session.attempt(case, partial(beside_saxon, session, jobs, case, job))
               for case, job in jobs.wanted("xslt3").items()}
    if not session.commands_only:
        report_jobs(session.report, "XSLT 3.0 jobs, whole process", "Saxon-HE", results)
