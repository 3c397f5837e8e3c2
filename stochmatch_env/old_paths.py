"""Where the classes of earlier releases' modules are now."""

MOVED = {
    "envs.single": "envs.matching models.commit.env models.rounds.env models.online.env models.query.env",
    "errors": "core.errors",
    "instances.base": "core.instance",
    "instances.market": "models.online.market",
    "rules.game": "core.game",
    "rules.model": "core.model",
}
