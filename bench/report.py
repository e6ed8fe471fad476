"""The results of a run, and their Markdown form."""

from dataclasses import dataclass, field
from statistics import geometric_mean


def three_digits(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def duration(seconds: float) -> str:
    for unit, size in ("s", 1.0), ("ms", 1e-3), ("µs", 1e-6):
        if seconds >= size:
            break
    return f"{three_digits(seconds / size)} {unit}"


def ratio(value: float | None) -> str:
    return "failed" if value is None else three_digits(value)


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
class Figure:
    """A workload's result that is no speed-up."""

    label: str
    value: float | None  # None where a case failed.


@dataclass
class Speedup:
    """How many times as fast as a peer Lathe is on each case of a workload. There are none if one failed."""

    label: str
    peer: str
    cases: dict[str, float]

    def mean(self) -> float | None:
        return geometric_mean(self.cases.values()) if self.cases else None

    def row(self) -> list[str]:
        row = [self.label, self.peer, ratio(self.mean())]
        if len(self.cases) > 1:
            weakest = min(self.cases, key=self.cases.__getitem__)
            row += [str(len(self.cases)), f"{ratio(self.cases[weakest])} (`{weakest}`)"]
        return row


@dataclass
class Report:
    tables: list[Table] = field(default_factory=list)
    speedups: list[Speedup] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def summary(self) -> str:
        tables = [Table("Speed", ["Workload", "Beside", "Times as fast", "Cases", "Weakest"],
                        [speedup.row() for speedup in self.speedups]),
                  Table("Other ratios", ["Ratio", "Measured"],
                        [[figure.label, ratio(figure.value)] for figure in self.figures])]
        parts = [table.markdown() for table in tables if table.rows]
        for title, lines in ("Notes", self.notes), ("Failures", self.failures):
            if lines:
                parts.append(f"### {title}\n\n" + "".join(f"- {line}\n" for line in lines))
        return "\n".join(parts)
