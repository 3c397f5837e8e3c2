"""Markdown and LaTeX. Policies' names are the user's text, and stay text."""

import re
from collections.abc import Sequence

from stochmatch_baselines.formatting import Table
from stochmatch_env.escaping import printable

from .overview import Overview
from .sheet import BY_FAMILY, FORMAT, Sheet

_SAFE_AS_CODE = re.compile(r"[\w./:=+,() -]+")
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "µ": r"$\mu$",
}
_LATEX_COLUMNS = 5  # Beside the names.
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def _as_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$@#]", lambda found: f"&#{ord(found[0])};", printable(text))


def markdown_table(table: Table) -> str:
    lines = [list(map(_as_markdown, table.headings)), ["---", *["--:"] * (len(table.headings) - 1)]]
    for policy, *cells in table.rows:
        lines.append([f"`{policy}`" if _SAFE_AS_CODE.fullmatch(policy) else _as_markdown(policy), *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _titled_markdown(title: str, table: Table, notes: Sequence[str]) -> list[str]:
    return [f"**{title}**", markdown_table(table), _as_markdown(" ".join(notes))]


def markdown(sheets: Sequence[Sheet]) -> str:
    blocks = [f"<!-- {FORMAT} -->"]
    if len(sheets) > 1:
        overview = Overview(sheets)
        blocks += _titled_markdown(overview.title, overview.table, overview.notes)
    for sheet in sheets:
        blocks += _titled_markdown(sheet.title, sheet.overall, sheet.notes)
        blocks += [f"{BY_FAMILY}:", markdown_table(sheet.by_family)]
    return "\n\n".join(blocks) + "\n"


def _as_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in printable(text))
    return re.sub(r"-(?=-)|[!?](?=`)", r"\g<0>{}", escaped)  # Else they would be ligatures.


def _latex_line(cells: list[str]) -> str:
    first, *rest = map(_as_latex, cells)
    numbers = [re.sub(r"(?<!\S)-(?=\d)", "$-$", cell) for cell in rest]
    return " & ".join([f"{{{first}}}", *numbers]) + r" \\"  # Else a leading [ or * would belong to the line above.


def _latex_table(table: Table, caption: str) -> str:
    """A wide table is folded into blocks, one below the other."""
    columns = len(table.headings) - 1
    lines: list[str] = []
    for start in range(1, columns + 1, _LATEX_COLUMNS):
        head, *body = ([row[0], *row[start : start + _LATEX_COLUMNS]] for row in (table.headings, *table.rows))
        lines += [r"\midrule" if lines else r"\toprule", _latex_line(head), r"\midrule", *map(_latex_line, body)]
    lines = [rf"\begin{{tabular}}{{l{'r' * min(columns, _LATEX_COLUMNS)}}}", *lines, r"\bottomrule", r"\end{tabular}}"]
    opening = [r"\begin{table*}", r"\centering", rf"\caption{{{_as_latex(caption)}}}", _SHRINK_TO_FIT]
    return "\n".join([*opening, *lines, r"\end{table*}"])


def latex(sheets: Sequence[Sheet]) -> str:
    blocks = [f"% {FORMAT}. It needs the packages booktabs and graphicx."]
    if len(sheets) > 1:
        overview = Overview(sheets)
        blocks.append(_latex_table(overview.table, f"{overview.title}. {overview.notes[0]}"))
    for sheet in sheets:
        blocks.append(_latex_table(sheet.overall, " ".join([f"{sheet.title}.", *sheet.notes])))
        blocks.append(_latex_table(sheet.by_family, f"{sheet.board.suite.name}: {BY_FAMILY.lower()}."))
    return "\n\n".join(blocks) + "\n"
