"""The catalogue of Gymnasium ids."""

import gymnasium

ENV_IDS = {
    "commit": "StochMatch-v0",
    "rounds": "StochMatchRounds-v0",
    "online": "StochMatchOnline-v0",
    "query": "StochMatchQuery-v0",
}


def register_environments() -> None:
    for model, env_id in ENV_IDS.items():
        gymnasium.register(
            env_id,
            entry_point=f"stochmatch_env.envs.single:{env_id.removesuffix('-v0')}Env",
            vector_entry_point="stochmatch_env.envs.vector:StochMatchVectorEnv" if model == "commit" else None,
        )
