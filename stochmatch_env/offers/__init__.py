"""Tables of offers: a log of past ones, and a market of those that could be made next."""

from .descriptions import Described, describe
from .log import Log, read_log
from .market import Market, read_market
from .values import Category, Number
from .writing import reading_flags, write_market

__all__ = [
    "Category",
    "Described",
    "Log",
    "Market",
    "Number",
    "describe",
    "read_log",
    "read_market",
    "reading_flags",
    "write_market",
]
