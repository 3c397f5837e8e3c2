"""Which of a workbook's sheets to read."""

from collections.abc import Callable, Collection

from ...errors import option, unknown
from ..decoding.document import Document
from .columns import positions_of

CHOOSE_SHEET = f"choose one with {option('sheet', 'NAME')}"


def named_sheet(document: Document, name: str) -> Document:
    if not document.sheets:
        document.mention(f"{option('sheet')} has no effect, since this is no workbook")
        return document
    names = list(document.sheets)
    if not (found := positions_of(name, names)):
        raise document.error(None, str(unknown("sheet", name, names)))
    return document.at_sheet(names[found[0]])


def only_sheet(
    document: Document, fit: Callable[[Document], int], what: str, advice: str, apart: Collection[str] = ()
) -> Document:
    """The sheet that fits best, leaving some `apart`. A fit of 0 is none, and any other tie is refused.

    Hidden sheets count only if no other is visible.
    """
    names = [name for name in document.sheets if name not in apart]
    if not names:
        return document
    visible = [name for name in names if not document.sheets[name].is_hidden]
    fits = {name: fit(document.at_sheet(name).silenced()) for name in visible or names}
    chosen, *rivals = (name for name in fits if fits[name] == max(fits.values()))
    if rivals and fits[chosen]:
        tied = " and ".join(map(repr, [chosen, *rivals]))
        raise document.error(None, f"the sheets {tied} could each hold {what}: {advice}")
    if not visible:
        document.mention(f"reading {what} from the hidden sheet {chosen!r}")
    document.ignore("the sheets", fits.keys() - {chosen})
    document.ignore("the hidden sheets", {*names} - fits.keys())
    return document.at_sheet(chosen)


def other_sheets_advice(document: Document) -> str:
    """The end of a refusal, if the workbook has other sheets than this one."""
    others = ", ".join(repr(name) for name in document.sheets if name != document.sheet)
    return f"; the workbook also has {others}, so {CHOOSE_SHEET}" if others else ""
