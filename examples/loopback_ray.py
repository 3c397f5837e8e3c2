"""A local Ray cluster that stays on loopback and reports nothing. Import this before `ray`."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock

os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # On every system, this keeps Ray on 127.0.0.1.
os.environ["RAY_worker_niceness"] = "0"  # Else workers starve on a busy machine.  # noqa: SIM112
os.environ["RAY_AUTH_MODE"] = "token"
os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex())  # Else Ray writes one into the home folder.


@contextmanager
def loopback_cluster(cpus: int) -> Iterator[str]:
    """Yields the cluster's address."""
    import ray
    from ray._private import node, ray_constants

    if ray_constants.ENABLE_RAY_CLUSTER:
        raise RuntimeError("ray was imported before this module, and would listen beyond loopback")
    # Even with the dashboard and usage statistics off, Ray starts a process that asks the cloud providers'
    # metadata addresses where it is running. Nothing here needs that process.
    with mock.patch.object(node.Node, "start_api_server"):
        context = ray.init(
            "local",
            num_cpus=cpus,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=200_000_000,
            log_to_driver=False,
            _node_ip_address="127.0.0.1",
        )
    try:
        yield context.address_info["gcs_address"]
    finally:
        ray.shutdown()
