"""Whether a heading names a chance of success or one of failure."""

import re
from typing import NamedTuple

_WORDS = {
    "chance": "probability probabilities prob pr p chance likelihood",
    "share": "rate risk percentage percent pct",
    "success": "success successful succeed succeeds match matched accept accepts accepted acceptance exists exist "
    "existence compatible compatibility works working negativecrossmatch",
    "failure": "failure failures fail fails failed failing reject rejects rejected rejection decline declined refuse "
    "refused refusal cancel cancelled cancellation dropout incompatible incompatibility unsuccessful mismatch "
    "positivecrossmatch",
    "not": "not non no oneminus",
    "filler": "of that the in edge arc estimated predicted",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_EVENTS = {"success", "failure"}
_ANY_WORD = "(?:" + "|".join(sorted(_KINDS, key=len, reverse=True)) + ")"
_WORD = re.compile(f"{_ANY_WORD}(?={_ANY_WORD}*$)")  # So "preject" is not "pr" and a rest.
_PHRASES = {
    "positive crossmatch": "positivecrossmatch",
    "negative crossmatch": "negativecrossmatch",
    "no show": "failure",
    "oneminus risk": "success",
}
# These say how a chance was obtained, and not what it is the chance of.
_TREATED = "(?:calibrated|adjusted|corrected|weighted|scaled|normali[sz]ed|rounded|smoothed|validated|verified)"
_CONDITION = "(?:after|before|given|if|assuming|including|excluding|ignoring|without|net of)"
_REMARK = re.compile(rf"\b(?:(?:not|non) {_TREATED}|(?:{_TREATED}|allowing|accounting) for|{_CONDITION})\b")


class ChanceHeading(NamedTuple):
    role: str | None  # "p" or "failure". None for one such as "success/failure", which does not say.
    unread: str
    is_unclear: bool  # Whether the role may depend on unknown words, or on those that stand among them.


def _kinds(compact: str) -> list[str]:
    """The kinds of its words, or none unless they are all known."""
    words = _WORD.findall(compact)
    return [_KINDS[word] for word in words] if "".join(words) == compact else []


def _role(kinds: list[str]) -> str | None:
    has = set(kinds)
    is_chance = "chance" in has or "failure" in has or {"success", "share"} <= has
    if not is_chance or {"success", "failure"} <= has:
        return None
    return "failure" if (("failure" in kinds) + kinds.count("not")) % 2 else "p"


def read_chance(outside: str, clauses: list[str], percent: bool) -> ChanceHeading | None:
    """From the letters outside a heading's brackets and the clauses inside. None if the first hold an unknown word."""
    certain = _kinds(outside)
    if not certain:
        return None
    names_event = bool(_EVENTS & {*certain})
    doubtful, unread, has_unknown_words = list[str](), list[str](), False
    for clause in clauses:
        for phrase, word in _PHRASES.items():
            clause = clause.replace(phrase, word)
        remark = _REMARK.search(clause)
        cut = remark.start() if remark else len(clause)
        words = clause[:cut].split()
        unknown = [word for word in words if not _kinds(word)]
        kinds = [kind for word in words for kind in _kinds(word)]
        if names_event and not _EVENTS & {*kinds}:  # The clause only explains, as in "Failure (1 - p)".
            kinds = [kind for kind in kinds if kind != "not"]
        (doubtful if unknown else certain).extend(kinds)
        has_unknown_words |= not all(map(str.isdecimal, unknown))
        unread += unknown + clause[cut:].split()
    if percent:
        certain.append("share")
    role = _role(certain + doubtful)
    may_name_event = has_unknown_words and not _EVENTS & {*certain}  # As in "Probability (churn)".
    return ChanceHeading(role, " ".join(unread), may_name_event or {role, _role(certain)} == {"p", "failure"})
