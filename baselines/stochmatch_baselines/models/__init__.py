"""One folder for each model: its policies and bounds, listed as `MethodSpec`s."""

from . import commit, online, query, rounds, screening

# Where no model is named, a policy's name stands for that of the first which has one so called.
FOLDERS = {"commit": commit, "online": online, "rounds": rounds, "query": query, "screening": screening}

METHODS = {name: folder.METHODS for name, folder in FOLDERS.items()}

# Each model's `ControlVariate`, as "module:Class". A model without one is scored by its expected rewards.
CONTROL_VARIATES = {name: folder.CONTROL_VARIATE for name, folder in FOLDERS.items()}
# For a few episodes, where that one takes long to make.
ROUGH_CONTROL_VARIATES = {
    name: getattr(folder, "ROUGH_CONTROL_VARIATE", folder.CONTROL_VARIATE) for name, folder in FOLDERS.items()
}

# What a model's policies get of the usual budget of work for a score.
SHARES_OF_WORK = {name: getattr(folder, "SHARE_OF_WORK", 1.0) for name, folder in FOLDERS.items()}

# For each model, a function of the instance and the `Model` that names the policy which reports measure gains against.
PLAIN_RULES = {name: folder.plain_rule for name, folder in FOLDERS.items()}
