"""Formats that are known but not read, each with what to export instead."""

import re

_AS_CSV = "export its table as CSV, such as with pandas' to_csv"
_BINARY = {
    b"PAR1": f"this is Parquet, which is not read: {_AS_CSV}",
    b"ARROW1": f"this is Feather, which is not read: {_AS_CSV}",
    b"SQLite format 3": f"this is an SQLite database, which is not read: {_AS_CSV}",
}
YAML_REFUSAL = (
    "this is YAML, which is not read: export a kep_solver pool as its JSON or XML, and a list of edges as JSON or CSV"
)
YAML_SUFFIXES = ".yaml", ".yml"
_YAML_START = re.compile(r"(#.*\n\s*)*(---\s|%YAML|- \w+: |\w+:( .*)?\n[ -]*[\w'\"]+:\s)")


def binary_refusal(data: bytes) -> str | None:
    return next((cause for mark, cause in _BINARY.items() if data.startswith(mark) and b"\0" in data), None)


def looks_like_yaml(opening: str) -> bool:
    return bool(_YAML_START.match(opening))
