"""The totals that spreadsheets put below and beside a table."""

import re

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?", re.IGNORECASE)
_SUMMARY = re.compile(rf"(.* )?{_TOTAL.pattern}|totals? .*|(sum|all|average|mean):?", re.IGNORECASE)


def says_total(label: str) -> bool:
    """Whether a label is one that hardly any vertex would have."""
    return bool(_TOTAL.fullmatch(label))


def may_be_total(label: str) -> bool:
    """Whether a label is one that totals may have, such as "Sum" or "Ann Total". It takes another sign to be sure."""
    return bool(_SUMMARY.fullmatch(label))
