"""The results of a run, and their Markdown form."""

from dataclasses import dataclass, field


def duration(seconds: float) -> str:
    for unit, size in ("s", 1.0), ("ms", 1e-3), ("µs", 1e-6):
        if seconds >= size:
            break
    value = seconds / size
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f} {unit}"


def ratio(value: float | None) -> str:
    return "failed" if value is None else f"{value:.2f}"


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def markdown(self) -> str:
        rows = [self.columns, *(row + [""] * (len(self.columns) - len(row)) for row in self.rows)]
        first, *rest = (max(3, *map(len, column)) for column in zip(*rows))
        rows.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in rest)])
        lines = (" | ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]) for row in rows)
        return f"### {self.title}\n\n" + "".join(f"| {line} |\n" for line in lines)


@dataclass
class Goal:
    label: str
    measured: float | None  # None where a case failed.
    target: float
    at_most: bool = False

    def met(self) -> bool:
        if self.measured is None:
            return False
        return self.measured <= self.target if self.at_most else self.measured >= self.target

    def row(self) -> list[str]:
        target = f"{'at most' if self.at_most else 'at least'} {self.target:g}"
        return [self.label, ratio(self.measured), target, "yes" if self.met() else "NO"]


@dataclass
class Speedups:
    """How many times as fast as libxslt each processor is on a workload."""

    label: str
    processors: dict[str, float]
    target: float


@dataclass
class Report:
    tables: list[Table] = field(default_factory=list)
    goals: list[Goal] = field(default_factory=list)
    speedups: list[Speedups] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def summary(self) -> str:
        parts = [Table("Targets", ["Ratio", "Measured", "Target", "Met"], [g.row() for g in self.goals]).markdown()]
        for title, lines in ("Notes", self.notes), ("Failures", self.failures):
            if lines:
                parts.append(f"### {title}\n\n" + "".join(f"- {line}\n" for line in lines))
        return "\n".join(parts)
