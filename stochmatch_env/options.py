"""Options as they are typed after the name of a policy or a model, or after `--set`."""

from contextlib import suppress
from typing import Any

from .errors import InputError


def parse_options(pairs: list[str]) -> dict[str, Any]:
    """`key=value` words as keyword arguments. Values are numbers, `none`, `true`, `false`, `low..high` or text."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"the option {pair!r} must have the form key=value")
    return {key.strip().replace("-", "_"): _literal(text.strip()) for key, text in (p.split("=", 1) for p in pairs)}


def _literal(text: str) -> Any:
    for number in int, float:
        with suppress(ValueError):
            return number(text)
    ends = tuple(map(_literal, text.split(".."))) if ".." in text else ()
    if len(ends) == 2 and not any(isinstance(end, str) for end in ends):
        return ends
    return {"none": None, "true": True, "false": False}.get(text.lower(), text)


def as_option(value: Any) -> str:
    """A value as `parse_options` reads it."""
    return "..".join(map(str, value)) if isinstance(value, tuple) else str(value)
