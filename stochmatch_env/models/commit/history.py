"""A record of the probes made so far, replayed under the rules."""

from ...errors import notify, option
from ...files.histories import History, read_history
from ...files.tables.ids import on_side, plain_spelling, spellings
from ...games import Coins, Game, Model, new_game
from ...instances.base import BaseInstance

WHOLE_SWAPS = (
    "in the commit model a history's row is a whole swap, and a success means that both transplants took place; "
    f"for the results of single crossmatches, give {option('model', 'screening')}"
)


class _Known(Coins):
    """Chance that has already spoken."""

    def __init__(self, outcome: bool) -> None:
        self.outcome = outcome

    def flip(self, coin: int, p: float) -> bool:
        return self.outcome


def replay_history(instance: BaseInstance, history: History) -> Game:
    """The commit-model state after a table's rows, or after (u, v, success) triples. An empty outcome is no probe."""
    game = new_game(instance, Model())
    game.start(_Known(False))
    index = spellings(instance.ids)
    edge_of = {(min(u, v), max(u, v)): e for e, (u, v) in enumerate(instance.edges.tolist())}
    record = read_history(history, None)
    if instance.kidney:
        record.mention_laboratory_coding()
    for entry in record:
        u, v = (_as_in(index, side, name) for side, name in zip(entry.sides, (entry.u, entry.v), strict=True))
        for name in u, v:
            if name not in index:
                raise entry.error(f"unknown vertex {name!r}")
        edge = edge_of.get((min(index[u], index[v]), max(index[u], index[v])))
        if edge is None:
            raise entry.error(
                f"there is no edge between {u!r} and {v!r}" + (f"; {WHOLE_SWAPS}" if instance.kidney else "")
            )
        if entry.success is None:
            continue
        if cause := _why_impossible(game, edge, entry.success):
            raise entry.error(cause + (f"; {WHOLE_SWAPS}" if instance.kidney else ""))
        game.step(edge, _Known(entry.success))
    if instance.kidney and game.probes:
        notify(WHOLE_SWAPS)
    return game


def _as_in(index: dict[str, int], side: str, name: str) -> str:
    """An id of the user's own table, as the instance that was read from it has it."""
    guesses = name, plain_spelling(name), on_side(side, name), on_side(side, plain_spelling(name))
    return next((guess for guess in guesses if guess in index), name)


def _why_impossible(game: Game, edge: int, success: bool) -> str | None:
    instance = game.instance
    if game.outcome[edge]:
        return "this edge was probed before"
    for v in instance.edges[edge]:
        if game.patience[v] == 0:
            matched = v in instance.edges[game.outcome > 0]
            return f"{instance.ids[v]!r} {'is already matched' if matched else 'has no patience left'}"
    if instance.p[edge] == (not success):
        return f"an edge with p = {instance.p[edge]:g} cannot {'succeed' if success else 'fail'}"
    return None
