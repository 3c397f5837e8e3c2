"""The encoding of standard output and standard error."""

import codecs
import io
import os
import sys
from typing import Any

_HANDLER = "stochmatch-plain"
_PLAIN = {"→": "->", "⇒": "=>", "↛": "-/>", "±": "+/-", "µ": "u", "−": "-", "–": "-", "…": "...", "×": "x", "·": "*"}


def _in_plain_signs(error: Any) -> tuple[str, int]:
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign) or ascii(sign)[1:-1] for sign in lacking), error.end


def set_encodings() -> None:
    """Redirected output is UTF-8, as our files are. Windows would choose a code page, which lacks arrows and names.

    A terminal keeps its own encoding, and PYTHONIOENCODING is obeyed. Signs that those lack are spelt in ASCII.
    """
    codecs.register_error(_HANDLER, _in_plain_signs)
    is_chosen = bool(os.environ.get("PYTHONIOENCODING", "").partition(":")[0])
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if is_chosen or stream.isatty() else "utf-8", errors=_HANDLER)
