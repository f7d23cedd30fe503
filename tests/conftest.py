import os
import tempfile

import pytest

from corc_client.clusters.local import compile_solver, needs_compiling
from corc_core.travel.roads import store
from scripts.cluster import Cluster
from scripts.roads import osrm_server
from scripts.web.running import chromium, chromium_path
from tests.support import PUBLIC_DATA, ROOT


def pytest_sessionstart(session):
    folder = tempfile.TemporaryDirectory()  # For the user's own token.
    session.config.add_cleanup(folder.cleanup)
    os.environ["XDG_CONFIG_HOME"] = folder.name
    if needs_compiling():
        compile_solver()


@pytest.fixture(autouse=True)
def kept_plans(tmp_path_factory, monkeypatch):
    """Where plans that could not be written are kept, instead of the user's own folder."""
    state = tmp_path_factory.mktemp("state")
    monkeypatch.setenv("XDG_STATE_HOME", str(state))
    return state / "corc" / "plans"


@pytest.fixture
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public instances are not beside this checkout")
    return PUBLIC_DATA


@pytest.fixture(scope="session")
def pool(tmp_path_factory):
    """A server with two workers, for tests that leave them in peace."""
    with Cluster(tmp_path_factory.mktemp("pool"), "--insecure") as cluster:
        cluster.start_server()
        cluster.start_worker("--name", "first")
        cluster.start_worker("--name", "second")
        cluster.wait_for_workers(2)
        yield cluster
        assert "Traceback" not in cluster.log


@pytest.fixture
def client(pool):
    with pool.client() as connection:
        yield connection


@pytest.fixture
def cluster(tmp_path):
    """A server of the test's own, with no workers yet."""
    with Cluster(tmp_path, "--insecure") as own:
        yield own.start_server()


@pytest.fixture(scope="session")
def prepared_town():
    return store.prepare_map(store.add_map(ROOT / "examples" / "town.osm.pbf"), "town")


@pytest.fixture(scope="session")
def osrm_town(tmp_path_factory):
    """The example's map as OSRM's data, for `osrm_server.serve`."""
    if not osrm_server.is_installed():
        pytest.skip("OSRM is not installed: python -m scripts.roads.osrm_server")
    return osrm_server.build(ROOT / "examples" / "town.osm.pbf", tmp_path_factory.mktemp("osrm"))


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("chromium is not on PATH")
    with chromium() as launched:
        yield launched
