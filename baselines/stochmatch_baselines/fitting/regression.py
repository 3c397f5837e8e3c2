"""Ridge logistic regression with a scale for each group of effects, and the search for those scales.

A group's scale is the standard deviation of a normal prior on its effects. Its columns are multiplied by that, so that
one penalty serves all groups. At a scale of 0 the group is left out.
"""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from stochmatch_env.arrays import Array

from .groups import Group

SCALES = np.array([0, 0.1, 0.18, 0.3, 0.5, 0.85, 1.4, 2.4])
_MIDDLING = 3  # Its position there.
_LEAST_GAIN = 0.05  # In the log-likelihood of all held-out rows, for a step of the search.
_TOLERANCE = 0.02  # On the gradient of the log-likelihood.
_PROBIT = np.pi / 8


class Design(NamedTuple):
    matrix: Any  # Sparse, with a column for each effect.
    group: Array  # Of each column.
    is_new: Array  # Of each column, as its group.

    @classmethod
    def of(cls, groups: Sequence[Group], rows: int) -> "Design":
        blocks = [sparse.csr_array((rows, 1))]  # An empty column of the group −1, since a fit needs one.
        for group in groups:
            places = np.arange(rows).repeat(group.levels.shape[1]), group.levels.ravel()
            blocks.append(sparse.csr_array((group.values.ravel(), places), (rows, len(group.labels))))
        owner = np.repeat(np.arange(-1, len(groups)), [block.shape[1] for block in blocks])
        return cls(sparse.hstack(blocks, format="csr"), owner, np.array([*(g.is_new for g in groups), False])[owner])


class Split(NamedTuple):
    fitted: Array
    held_out: Array


class Regression:
    """Of some of the log's rows. Each fit begins where the last one ended."""

    def __init__(self, design: Design, accepted: Array, rows: Array) -> None:
        from sklearn.linear_model import LogisticRegression

        self.design, self._least = design, 1 / (len(rows) + 2)
        # Laplace's rule: two more offers, with no effects, of which one was accepted. So both outcomes always occur.
        matrix = sparse.vstack([design.matrix[rows], sparse.csr_array((2, len(design.group)))], format="csr")
        self._matrix, self._accepted = matrix.tocsc(), np.append(accepted[rows], [True, False])
        self._squares = matrix.power(2).mean(0)
        self._is_seen = self._squares > 0
        self._model = LogisticRegression(solver="newton-cg", warm_start=True, tol=_TOLERANCE / len(rows))
        self.intercept, self.effects = 0.0, np.zeros(len(design.group))

    def fit(self, scales: Array) -> "Regression":
        from sklearn.exceptions import ConvergenceWarning

        scale = np.append(scales, 1)[self.design.group]
        used = np.flatnonzero(((scale > 0) & self._is_seen) | (self.design.group < 0))
        matrix = self._matrix[:, used] @ sparse.diags_array(scale[used])
        self._model.coef_, self._model.intercept_ = (self.effects[used] / scale[used])[None], np.array([self.intercept])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            self._model.fit(matrix, self._accepted)
        self.intercept, self.effects = float(self._model.intercept_[0]), np.zeros(len(scale))
        self.effects[used] = self._model.coef_[0] * scale[used]
        # Over the rows, the mean square of what each effect's group adds to the log-odds.
        self._variance = np.bincount(self.design.group + 1, self._squares * self.effects**2)[self.design.group + 1]
        return self

    def chances(self, rows: Array, forgotten: Array | bool = False) -> Array:
        """For these rows, as if the log had nothing on the `forgotten` effects.

        A newcomer gets the mean chance over the effects in her group, which is nearer to a half than the chance at
        their mean. MacKay's approximation gives that from their variance.
        """
        matrix, is_known = self.design.matrix[rows], self._is_seen & ~np.asarray(forgotten)
        log_odds = self.intercept + matrix @ (self.effects * is_known)
        variance = matrix.power(2) @ (self._variance * ~is_known)
        return expit(log_odds / np.sqrt(1 + _PROBIT * variance)).clip(self._least, 1 - self._least)


def losses(chances: Array, accepted: Array) -> Array:
    """Each row's log loss."""
    return -np.log(np.where(accepted, chances, 1 - chances))


def best_scales(design: Design, accepted: Array, splits: Sequence[Split], first: Array) -> Array:
    """Each group's scale in turn moves along `SCALES`, for as long as that lowers the loss on held-out rows.

    A group that begins at 0 is tried at a middling scale, and stays out unless that helps.
    """
    regressions = [Regression(design, accepted, split.fitted) for split in splits]

    def loss(steps: Array) -> float:
        chances = (
            each.fit(SCALES[steps]).chances(split.held_out) for each, split in zip(regressions, splits, strict=True)
        )
        return sum(losses(p, accepted[split.held_out]).sum() for p, split in zip(chances, splits, strict=True))

    steps = SCALES.searchsorted(first)
    least = loss(steps)
    for group in range(len(steps)):
        if steps[group] == 0:
            tried = np.where(np.arange(len(steps)) == group, _MIDDLING, steps)
            if (found := loss(tried)) > least - _LEAST_GAIN:
                continue
            steps, least = tried, found
        began = steps[group]
        for direction in -1, 1:
            while 0 <= steps[group] + direction < len(SCALES):
                tried = steps + direction * (np.arange(len(steps)) == group)
                if (found := loss(tried)) > least - direction * _LEAST_GAIN:  # In doubt, shrink.
                    break
                steps, least = tried, found
            if steps[group] != began:
                break
    return SCALES[steps]
