"""Spreads a corpus over Dask's workers: corpus.py STYLESHEET OUTPUT_FOLDER DOCUMENT..."""

import sys
from pathlib import Path

from distributed import Client, Nanny, Scheduler, SpecCluster, as_completed

import lathe

# LocalCluster would open its status pages on every interface, even without a dashboard.
LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
SCHEDULER = {"cls": Scheduler, "options": LOOPBACK}
WORKERS = {name: {"cls": Nanny, "options": LOOPBACK} for name in ("one", "two")}


def convert(document: Path, stylesheet: lathe.Stylesheet, folder: Path) -> None:
    stylesheet.transform_to_file(document, folder / f"{document.stem}.html")


def main(stylesheet_path: str, folder: str, *documents: str) -> int:
    # Client("tcp://scheduler:8786") would use several machines, which must share the documents' file system.
    with SpecCluster(WORKERS, SCHEDULER) as cluster, Client(cluster) as client:
        # Each worker receives the sources once, compiles them, and shares the result between its threads.
        stylesheet = client.scatter(lathe.compile_file(stylesheet_path), broadcast=True)
        jobs = client.map(convert, [Path(name).absolute() for name in documents],
                          stylesheet=stylesheet, folder=Path(folder).absolute())
        errors = [job.exception() for job in as_completed(jobs) if job.status == "error"]
    for error in errors:
        print(error)
    print(f"{len(documents) - len(errors)} of {len(documents)} converted")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
