"""What a fit returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochmatch_env.offers import Log, Market, write_market

from ..estimation.statistics import Estimate


class Band(NamedTuple):
    """Held-out offers that had about the same chance."""

    offers: int
    chance: float  # Their mean.
    accepted: float  # Their share that was.
    low: float  # With the next, that share's 95% interval.
    high: float


class Level(NamedTuple):
    label: str
    offers: int  # In the log.
    shift: float  # What it adds to the chance of an offer at the log's overall rate.


class Effect(NamedTuple):
    """A group of effects that moves the market's chances."""

    name: str
    typical_shift: float  # The root mean square of the shifts, over the log's rows.
    levels: list[Level]  # From the greatest shift to the least.


@dataclass(frozen=True)
class Fit:
    """A market's fitted chances, and how good they are on rows of the log that were *held out* of a trial fit.

    Attributes:
        chances: of each of the market's offers, by the ids of its two ends.
        log_loss: the mean of −ln(the chance that was given to what happened), over the held-out rows.
        constant_log_loss: the same, with one rate for all offers.
        gain: the second less the first, with its 95% interval.
        beats_one_rate: whether that interval is above 0, and no single rate would have done as well on those rows.
        held_out: the number of those rows.
        is_by_date: whether they are the log's latest. Otherwise they are random.
        calibration: those rows in bands, by rising chance. Each has `offers`, their mean `chance`, and the share
            `accepted`, with its 95% interval from `low` to `high`.
        effects: the groups that matter, the strongest first. Each has a `name`, a `typical_shift` and its `levels`.
        used: the log's columns that describe an offer.
        unused: its other columns.
        newcomers: for each end and each column of words, the market's values that the log lacks.
        out_of_range: the columns in which many of the market's numbers lie beyond the log's.
        unread_counts: the columns of small whole numbers in a side's table that nothing reads.

    Examples:
        >>> from stochmatch_baselines import fit
        >>> _ = Path("log.csv").write_text("u,v,outcome\\n" + "Ann,ICU,yes\\nBo,ICU,no\\n" * 30)
        >>> _ = Path("market.csv").write_text("u,v\\nAnn,ICU\\nCy,ICU\\n")
        >>> fitted = fit("log.csv", "market.csv")
        >>> fitted.newcomers["u"], [path.name for path in fitted.save("fitted.csv")]
        (['Cy'], ['fitted.csv'])
    """

    log_loss: float
    constant_log_loss: float
    gain: Estimate
    beats_one_rate: bool
    held_out: int
    is_by_date: bool
    calibration: list[Band] = field(repr=False)
    effects: list[Effect] = field(repr=False)
    used: list[str]
    unused: list[str]
    newcomers: dict[str, list[str]] = field(repr=False)
    out_of_range: list[str]
    unread_counts: list[str]
    _p: np.ndarray = field(repr=False, compare=False)
    _log: Log = field(repr=False, compare=False)
    _market: Market = field(repr=False, compare=False)

    @property
    def chances(self) -> dict[tuple[str, str], float]:
        u, v = self._market.ends
        return dict(zip(zip(u.cells, v.cells, strict=True), self._p.tolist(), strict=True))

    @property
    def ends(self) -> tuple[str, str]:
        """The market's headings for the two ends."""
        return self._market.ends[0].heading, self._market.ends[1].heading

    @property
    def answered(self) -> int:
        """The log's rows that have an answer. Only those are used."""
        return len(self._log.accepted)

    @property
    def unanswered(self) -> int:
        """Its other rows."""
        return self._log.unanswered

    @property
    def rate(self) -> float:
        """The share of the answered offers that were accepted."""
        return float(self._log.accepted.mean())

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the market with a column `p` as a .csv file, and any vertex table beside it. Returns those files."""
        inputs = [document.path for document in (self._log.document, *self._market.sources)]
        return write_market(path, self._market, self._p, inputs)
