"""Where the classes of earlier releases' modules are now."""

MOVED = {
    "envs.batch_kernels": "envs.old_pickles",
    "envs.copier": "envs.old_pickles",
    "envs.single": "envs.matching models.commit.env models.rounds.env models.online.env models.query.env",
    "errors": "core.errors",
    "instances.base": "core.instance",
    "instances.market": "models.online.market",
    "rules.chance": "core.chance",
    "rules.commit": "models.commit.game",
    "rules.game": "core.game",
    "rules.model": "core.model",
    "rules.online": "models.online.game",
    "rules.query": "models.query.game",
    "rules.rounds": "models.rounds.game",
}
