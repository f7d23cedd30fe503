import pytest

from corc_core.travel.roads.maps import turns
from tests.core.roads.support import prepared


@pytest.fixture(params=["every turn", "restricted turns only"])
def network_of(request, tmp_path, monkeypatch):
    """Prepares a sketch, in each of the ways in which small and large maps are prepared."""
    if request.param == "restricted turns only":
        monkeypatch.setattr(turns, "MAX_JUNCTIONS_WITH_TURN_TIMES", 0)

    def prepare(sketch):
        return prepared(sketch.save(tmp_path / "map.osm.pbf"), tmp_path)

    return prepare
