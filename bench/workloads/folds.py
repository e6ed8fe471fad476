"""How the time and memory of building a map, an array or a sequence one item at a time grow with its size."""

from functools import partial

from bench.outputs import standard_output
from bench.report import Figure, Table, duration, ratio
from bench.session import Failure, Session
from bench.whole_process import Command, time_in_turns
from bench.workloads.growth import on_one_core
from bench.workloads.scale import peak_bytes

# Each gives the number of items that it added.
FOLDS = {
    "map:put, integer keys": "map:size(fold-left(1 to {0}, map {{}}, function($m, $i) {{ map:put($m, $i, $i) }}))",
    "map:put, string keys":
        "map:size(fold-left(1 to {0}, map {{}}, function($m, $i) {{ map:put($m, 'key' || $i, $i) }}))",
    "array:append": "array:size(fold-left(1 to {0}, [], function($a, $i) {{ array:append($a, $i) }}))",
    "sequence": "count(fold-left(1 to {0}, (), function($s, $i) {{ $s, $i }}))",
}


def command(session: Session, name: str, size: int) -> Command:
    return [session.lathe, "--xpath-version", "3.1", "--xpath", FOLDS[name].format(size)]


def measure(session: Session, name: str, sizes: tuple[int, int], table: Table) -> float:
    """The greater of the two growths."""
    commands = {session.output(f"folds/{name}", str(size)): command(session, name, size) for size in sizes}
    peaks = [peak_bytes(each, folder) for folder, each in commands.items()]
    for size, folder in zip(sizes, commands):
        if standard_output(folder).read_text() != f"{size}\n":
            raise Failure(f"{standard_output(folder)} does not hold {size}")
    with on_one_core():
        times = time_in_turns(session, commands)
    table.rows.append([name, *map(duration, times), ratio(times[1] / times[0]),
                       *(f"{peak / 1e6:,.0f} MB" for peak in peaks), ratio(peaks[1] / peaks[0])])
    return max(times[1] / times[0], peaks[1] / peaks[0])


def folds(session: Session) -> None:
    sizes = session.choose(full=(100_000, 1_000_000), quick=(10_000, 100_000))
    counts = [f"{size:,}" for size in sizes]
    peaks = [f"Peak, {count}" for count in counts]
    table = Table("Folds, whole process", ["Fold", *counts, "Growth", *peaks, "Growth"])
    session.report.tables.append(table)
    for name in FOLDS:
        case = f"folds/{name}"
        if session.wants(case) and session.begin(case, command(session, name, sizes[1])):
            growth = session.attempt(case, partial(measure, session, name, sizes, table))
            session.report.figures.append(Figure(f"Growth of time or memory, {name}", growth))
