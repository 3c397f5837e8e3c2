"""Makes the pickles in `stored/` that show what an earlier release did, and plays them on.

Run `python -c "import released; released.record(N)"` in this folder, with the Nth release installed.
"""

import io
import lzma
import pickle
import zlib
from functools import partial
from itertools import product
from pathlib import Path

import gymnasium
import numpy as np

import stochmatch_agents
import stochmatch_baselines as baselines
import stochmatch_env
from stochmatch_agents import StochMatchVecEnv
from stochmatch_env import KidneyPool, RLlibMaskWrapper, generate

IDS = {
    "commit": "StochMatch-v0",
    "rounds": "StochMatchRounds-v0",
    "online": "StochMatchOnline-v0",
    "query": "StochMatchQuery-v0",
    "screening": "StochMatchScreening-v0",
}
SIZE = {"vertices": 5, "edges": 5}
MARKET = generate("market", seed=0, **SIZE)  # Every model but screening plays it.
RULES = {
    "commit": {"capacity": (1, 2), "probe_cost": 0.05, **SIZE},
    "rounds": {"capacity": (1, 2), "probe_cost": 0.05, **SIZE},
    "online": {"generator": "er", "buyers": 4, "items": 3, "capacity": 2},
    "screening": {"late_failure": 0.1, "recourse": "internal"},
}


def draw(model, rng):
    """Its numbers all differ, so that no packing or plan ties with another."""
    if model == "screening":
        return KidneyPool([(0, 1), (1, 0), (1, 2), (2, 1), (2, 0)], p=rng.uniform(0.3, 1, 5)).to_screening(max_cycle=3)
    return generate("market" if model == "online" else "random", seed=rng, **SIZE)


def sources(model):
    instances = [draw(model, np.random.default_rng(seed)) for seed in range(3)]
    yield "instance", {"instance": instances[0], "reward": "expected"}
    yield "list", {"instances": instances, "max_vertices": 6, "max_edges": 6}
    yield "function", {"generator": partial(draw, model)}
    if model != "screening":
        yield "generator", SIZE
    if model in RULES:
        yield "rules", RULES[model] | ({"instances": instances} if model == "screening" else {})
    if model == "rounds":
        shifts = instances[0].replace(capacity=2, start=[0, 1, 2, 3, 4], end=[2, 3, 4, 5, 6])
        yield "desk", {"instance": shifts, "overbooking_cost": 0.3, "truth": shifts.replace(p=1 - shifts.p)}
        yield "turnover", {"instance": instances[1].replace(arrival_chance=0.6, departure_chance=0.2), "rounds": 5}


def makers(model, options):
    env_id = IDS[model]
    yield "bare", lambda: gymnasium.make(env_id, **options).unwrapped
    yield "wrapped", lambda: RLlibMaskWrapper(gymnasium.make(env_id, max_episode_steps=4, **options))
    if gymnasium.spec(env_id).vector_entry_point is None:
        yield "sync", lambda: gymnasium.vector.SyncVectorEnv([partial(gymnasium.make, env_id, **options)] * 2)
    yield "batch", lambda: gymnasium.make_vec(env_id, 3, autoreset_mode="NextStep", **options)
    yield "same-step", lambda: gymnasium.make_vec(env_id, 3, autoreset_mode="SameStep", **options)
    yield "sb3", lambda: StochMatchVecEnv(3, **options, **({} if model == "commit" else {"model": model}))


def seed(env):
    if isinstance(env, StochMatchVecEnv):
        env.seed(0)
        return env.reset()
    if getattr(env, "metadata", {}).get("autoreset_mode") == gymnasium.vector.AutoresetMode.SAME_STEP:
        return env.reset(seed=[5, 3, 1])  # This leaves the batch's own generator unmade.
    return env.reset(seed=0)


def play_on(env, steps):
    """For each step a checksum of the observation, the rewards and the ends. Some of the actions are masked."""
    rng, trace = np.random.default_rng(steps), []
    for _ in range(steps):
        is_sync = isinstance(env, gymnasium.vector.SyncVectorEnv)
        masks = np.array(env.call("action_masks") if is_sync else env.unwrapped.action_masks())
        actions = (rng.random(masks.shape) + 0.7 * masks).argmax(-1)
        if masks.ndim > 1:
            actions[0] = 0  # So it is truncated.
        observation, *results, _ = env.step(actions)
        checksum = zlib.crc32(b"".join(observation[name].tobytes() for name in sorted(observation)))
        trace += [checksum, *np.ravel(results).tolist()]
        if isinstance(env, gymnasium.Env) and any(results[1:]):
            env.reset()
    return trace


def resume(env, moment):
    if moment == "new":
        seed(env)
    if moment == "given-generator":
        env.reset()
    trace = play_on(env, 25)
    env.reset()
    trace += play_on(env, 3)
    return [*trace, env.np_random.random(), env.np_random_seed] if isinstance(env, gymnasium.Env) else trace


def environments():
    for model in IDS:
        for (source, options), moment in product(sources(model), ("new", "under-way", "given-generator")):
            if moment != "under-way" and source != "list":  # Before a reset, an environment only holds its source.
                continue
            for kind, make in makers(model, options):
                env = make()
                if moment == "under-way":
                    seed(env), play_on(env, 7)
                if moment == "given-generator":
                    if kind != "bare":
                        continue
                    env.np_random = np.random.default_rng(1)
                yield f"{model} {source} {kind} {moment}", env, partial(resume, moment=moment)


def earnings(policy):
    return baselines.evaluate(MARKET, policy, episodes=10, reward="realized").returns.tolist()


def solve(solver):
    return [solver.value(), solver.best_action(), *solver.action_values().tolist()]


def build(specs):
    return [isinstance(spec.build(MARKET, spec.models[0], {}), baselines.Policy) for spec in specs]


def read_score(score):
    return [score.mean, score.half_width, score.episodes, *baselines.paired_difference(score, score)]


def read_advice(advice):
    return [advice.expected_final, advice.remaining_bound, *(probe.value for probe in advice.probes)]


def other_objects():
    solver = baselines.ExactSolver(MARKET)
    solver.value()
    yield "solver", solver, solve
    for name in "optimal", "optimal+greedy", "greedy", "lp-order":
        yield name, baselines.make_policy(name, MARKET), earnings
    first = "matching", "lp-uniform", "lp-main", "lp-order", "agent", "agent-search", "optimal"
    yield "specs", [spec for spec in baselines.policy_specs() if spec.name in first and "commit" in spec.models], build
    yield "score", baselines.evaluate(MARKET, "random", episodes=5, reward="realized"), read_score
    yield "advice", baselines.advise(MARKET), read_advice


class Noting(pickle.Unpickler):
    def __init__(self, content, paths):
        super().__init__(io.BytesIO(content))
        self.paths = paths

    def find_class(self, module, name):
        if module.startswith("stochmatch_"):
            self.paths.add(f"{module}:{name}")
        return super().find_class(module, name)


def class_paths(pickles):
    """Of the public classes, and of whatever these pickles name."""
    packages = stochmatch_env, baselines, stochmatch_agents
    public = [getattr(package, name) for package in packages for name in package.__all__]
    paths = set()
    for content in *pickles, pickle.dumps([each for each in public if isinstance(each, type)]):
        Noting(content, paths).load()
    return sorted(paths)


def record(release):
    """For each object its pickle, a function that uses it, and what that returned."""
    samples = {}
    for name, thing, use in (*environments(), *other_objects()):
        content = pickle.dumps(thing)
        samples[name] = content, use, use(thing)
    with lzma.open(f"stored/release-{release}.xz", "wb") as file:
        pickle.dump(samples, file)
    paths = class_paths(content for content, _, _ in samples.values())
    Path(f"stored/classes-{release}.txt").write_text("\n".join(paths) + "\n")
    print(f"{len(samples)} samples of {stochmatch_env.__file__}")
