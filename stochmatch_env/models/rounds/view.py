"""The rounds model as a graph network sees it."""

from ...core import Observation, View, round_context


def view(batch: Observation) -> View:
    extras = [batch["action_mask"][:, :-1], batch["selected"]]
    return View(batch["live"] > 0, batch["p"], extras, context=round_context(batch))
