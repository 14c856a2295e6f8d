"""Markdown, ready for docs/performance.md."""

from collections.abc import Iterable, Sequence

from .bench import Row


def figure(value: float) -> str:
    """Three significant digits, or all of a whole part that has more."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    unit, size = ("s", 1.0) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{figure(seconds / size)} {unit}"


def megabytes(count: int) -> str:
    return f"{figure(count / 1e6)} MB"


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def show(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints each row as soon as it is measured."""
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def show_comparisons(rows: Iterable[Row]) -> None:
    def cells(row: Row) -> list[str]:
        ratio, target = row.peer_s / row.ours_s, ""
        speed = f"{figure(ratio)}×" if ratio >= 1 else f"{figure(1 / ratio)}× slower"
        if row.target:
            bound = f"{row.target:g}×" if row.target >= 1 else f"at most {1 / row.target:g}× slower"
            target = f"{bound}, {verdict(ratio >= row.target)}"
        times = duration(row.ours_s), duration(row.peer_s)
        return [row.work, row.peer, *times, speed, target, row.agreement]

    show(["Work", "Peer", "nilas", "Peer's time", "Ratio", "Target", "Agreement"], map(cells, rows))
