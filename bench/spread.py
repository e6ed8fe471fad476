"""Reports a set of jobs: every time, and how the speed-ups are spread."""

from dataclasses import dataclass
from statistics import geometric_mean, quantiles

from bench.report import Report, Speedup, Table, duration, ratio

WEAKEST = 5


@dataclass
class Timing:
    name: str
    peer: float
    lathe: float

    @property
    def speedup(self) -> float:
        return self.peer / self.lathe

    def row(self) -> list[str]:
        return [self.name, duration(self.peer), duration(self.lathe), ratio(self.speedup)]


def spread_row(label: str, timings: list[Timing]) -> list[str]:
    ratios = [timing.speedup for timing in timings]
    quartiles = quantiles(ratios, method="inclusive") if len(ratios) > 1 else ratios * 3
    totals = sum(timing.peer for timing in timings), sum(timing.lathe for timing in timings)
    return [label, str(len(ratios)), *map(ratio, [geometric_mean(ratios), min(ratios), *quartiles, max(ratios)]),
            *map(duration, totals)]


def report_jobs(report: Report, title: str, peer: str, results: dict[str, Timing | None],
                bands: dict[str, tuple[float, float]] | None = None) -> None:
    """A failed job's result is None, and then there is no mean. `bands` group the jobs by the peer's seconds."""
    timings = [timing for timing in results.values() if timing]
    columns = ["Job", peer, "Lathe", "Times as fast"]
    report.tables.append(Table(f"{title}: every job", columns, [
        timing.row() if timing else [name, "", "failed"] for name, timing in results.items()]))
    if len(timings) < len(results):
        report.speedups.append(Speedup(title, peer, {}))
    elif timings:
        groups = {"All": timings} | {band: [timing for timing in timings if least < timing.peer <= most]
                                     for band, (least, most) in (bands or {}).items()}
        groups = {band: group for band, group in groups.items() if group}
        report.tables.append(Table(
            f"{title}: times as fast as {peer}",
            ["Jobs", "Number", "Geometric mean", "Weakest", "First quartile", "Median", "Third quartile", "Best",
             f"{peer}, in all", "Lathe, in all"], [spread_row(*group) for group in groups.items()]))
        weakest = sorted(timings, key=lambda timing: timing.speedup)[:WEAKEST]
        report.tables.append(Table(f"{title}: the weakest", columns, [timing.row() for timing in weakest]))
        for band, group in groups.items():
            label = title if group is timings else f"{title}: {band}"
            report.speedups.append(Speedup(label, peer, {timing.name: timing.speedup for timing in group}))
