"""Tables in the form that the docs use."""

from collections.abc import Iterable, Sequence


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def with_margin(mean: float, half_width: float, digits: int = 3, sign: str = "") -> str:
    return f"{mean:{sign}.{digits}f}" + (f" ± {max(half_width, 10**-digits):.{digits}f}" if half_width > 1e-12 else "")
