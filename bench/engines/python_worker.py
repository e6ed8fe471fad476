"""The worker for Lathe's Python package and for lxml; bench/worker.py describes its protocol."""

import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import lathe

Job = Callable[[], bytes]


def lathe_job(stylesheet_path: str, document: bytes) -> Job:
    stylesheet = lathe.compile_file(stylesheet_path, options=lathe.Options(compat=True))
    return lambda: stylesheet.transform(document)


def lxml_job(stylesheet_path: str, document: bytes) -> Job:
    from lxml import etree
    parser = etree.XMLParser(attribute_defaults=True)
    stylesheet = etree.XSLT(etree.parse(stylesheet_path, parser))
    return lambda: bytes(stylesheet(etree.fromstring(document, parser).getroottree()))


def mean_seconds(job: Job, seconds: float) -> float:
    began, runs = time.perf_counter(), 0
    while True:
        job()
        runs += 1
        if (elapsed := time.perf_counter() - began) >= seconds:
            return elapsed / runs


def answer(jobs: dict[str, Job], request: list[str]) -> object:
    match request:
        case ["engines"]:
            return "Lathe lxml" if find_spec("lxml") else "Lathe"
        case ["load", engine, stylesheet, document, output]:
            jobs[engine] = {"Lathe": lathe_job, "lxml": lxml_job}[engine](stylesheet, Path(document).read_bytes())
            return Path(output).write_bytes(jobs[engine]())
        case ["time", engine, seconds]:
            # The first run clears up after the other processor, so it counts only if it alone fills the time.
            first = mean_seconds(jobs[engine], 0)
            return first if first >= float(seconds) else mean_seconds(jobs[engine], float(seconds))
    raise ValueError(f"not a request: {request}")


if __name__ == "__main__":
    loaded: dict[str, Job] = {}
    for line in sys.stdin:
        try:
            print("ok", answer(loaded, line.rstrip("\n").split("\t")), flush=True)
        except Exception as failure:
            print("error", *str(failure).split(), flush=True)
