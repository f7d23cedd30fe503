import importlib.util
import json
import secrets
import shutil
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import pytest

import corc
from corc_core.runtime.compile_cache import cache_directory
from scripts.cluster import environment
from tests.support import ROOT, scattered

# Ray listens on every interface and looks for cloud metadata. Here it has no way out.
ISOLATED = ["unshare", "--net", "--map-root-user", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def run_scenario(tmp_path, name):
    if not importlib.util.find_spec("ray"):
        pytest.skip("Ray is not installed")
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("cannot make a network namespace")
    corc.write_instance(scattered(2000), tmp_path / "a.vrp")
    env = environment(RAY_USAGE_STATS_ENABLED="0")
    env |= {"HOME": str(tmp_path), "CORC_CACHE_DIR": str(cache_directory().parent)}  # Ray writes to HOME.
    env |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    env |= {"https_proxy": "http://127.0.0.1:9", "no_proxy": ""}  # Nothing listens there, so no call may use it.
    with tempfile.TemporaryDirectory() as short_path:  # Ray keeps sockets in it.
        scenario = [
            *ISOLATED,
            sys.executable,
            "-m",
            "tests.end_to_end.ray_scenario",
            name,
            tmp_path / "a.vrp",
            short_path,
        ]
        return subprocess.run(scenario, capture_output=True, text=True, env=env, cwd=ROOT)


def test_a_node_without_corc_is_named(tmp_path):
    done = run_scenario(tmp_path, "no_corc")
    assert done.returncode == 1
    assert "no Ray node can run a worker: on the node 10.77.0.1, this release of CoRC must be installed" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_job_on_two_nodes_outlives_a_killed_worker_and_a_lost_node(tmp_path):
    done = run_scenario(tmp_path, "faults")
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout.splitlines()[-1])
    assert summary["status"] == "full"
    assert summary["iterations"] > 0


def test_a_cluster_of_another_version_is_a_clear_error(monkeypatch):
    def refuse(**options):
        raise RuntimeError("Version mismatch: The cluster was started with: Ray 2.50")

    monkeypatch.setitem(sys.modules, "ray", SimpleNamespace(is_initialized=bool, init=refuse, shutdown=bool))
    with pytest.raises(corc.ServiceError, match="cannot join the Ray cluster at auto: Version mismatch"):
        corc.solve(scattered(3), ray="auto")
