import pytest

from scripts.web.running import Web
from tests.support import ROOT


@pytest.fixture(scope="session")
def web(tmp_path_factory):
    """With two teams, and the example's map."""
    folder = tmp_path_factory.mktemp("web")
    (folder / "teams").write_text(
        "".join(f"{team} for-{team}\n" for team in ("north", "south", "desktop", "tablet", "asking"))
    )
    options = [f"--client-tokens-file={folder / 'teams'}", f"--roads={ROOT / 'examples' / 'town.osm.pbf'}"]
    with Web(folder, *options, "--allow-origin=https://friend.example", "--max-body-mib=1", "--workers=1") as running:
        yield running
        assert "Traceback" not in running.log and "for-" not in running.log
