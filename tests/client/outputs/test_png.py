import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.text import Annotation, Text

from corc_client.outputs import style, write_plan
from corc_client.outputs.picture.png_file import draw
from corc_core.model.fleet import Fleet, VehicleType

pytestmark = pytest.mark.filterwarnings("error")


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_stops_are_drawn_where_they_are(tmp_path, plan):
    write_plan(plan, tmp_path / "plan.png")
    image, figure = imread(tmp_path / "plan.png"), draw(plan)
    van, truck = style.ROUTE_COLOURS[:2]
    expected = {(0, 0): style.INK, (3, 4): van, (3, 2): van, (-6, -8): truck, (-5, 5.5): style.UNSERVED_COLOUR}
    for point, colour in expected.items():
        x, y = figure.axes[0].transData.transform(point)
        assert image[-round(y), round(x), :3] == pytest.approx(to_rgb(colour), abs=0.02)
    assert "4 stops  ·  2 routes  ·  distance 32  ·  cost 152  ·  1 unserved" in texts(figure)
    assert "truck: 2/4" in texts(figure)


def test_depots_homes_reloads_and_open_ends(day):
    figure = draw(day)
    *between_stops, to_depots = figure.axes[0].collections
    assert not any(
        np.isfinite(np.diff(path.vertices[:, 0])).any() for each in between_stops for path in each.get_paths()
    )
    assert sorted(tuple(leg.ravel() / 1000) for leg in to_depots.get_segments()) == [
        (-3, 4, -3, 0),
        (0, -6, 0, -12),
        (0, -6, 0, 0),
        *[(0, 6, 0, 0)] * 2,
        *[(6, 0, 0, 0)] * 2,
    ]
    assert {"north", "south", "Home", "van: 9/10"} <= set(texts(figure))
    assert any("08:00 to 10:35" in text for text in texts(figure))


def test_users_text_is_not_mathtext(tmp_path, make_plan):
    broken = r"$\nope{$"
    fleet = Fleet([VehicleType(9, id=broken)])
    plan = make_plan([[1, 2]], xy=[(0, 0), (1, 1), (2, 0)], ids=["d", broken, "東京\0"], name=broken, fleet=fleet)
    write_plan(plan, tmp_path / "plan.png")
    with pytest.warns(UserWarning, match="Glyph"):  # Only writing hides these.
        assert texts(draw(plan)).count(broken) == 2


@pytest.mark.parametrize(("spread", "fewest", "most"), [(30, 40, 40), (1, 8, 39)])
def test_labels_never_overlap_and_those_left_off_are_counted(make_plan, spread, fewest, most):
    xy = [(-50, -50), *np.random.default_rng(0).uniform(0, 3 * spread, (40, 2))]
    figure = draw(make_plan([list(range(1, 41))], xy=xy, ids=[f"Shop {number}" for number in range(41)]))
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for label in figure.findobj(Annotation)]
    assert fewest <= len(boxes) <= most
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert any(f"No room for {40 - len(boxes)} label" in text for text in texts(figure)) == (len(boxes) < 40)


def test_awkward_plans_are_in_frame(awkward_plan):
    figure = draw(awkward_plan)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    points = axes.transData.transform(np.vstack([line.get_xydata() for line in axes.lines]))
    assert len(points) == awkward_plan.instance.customers + 1
    assert all(axes.bbox.contains(x, y) for x, y in points)
    assert any("schematic" in text for text in texts(figure)) == (awkward_plan.instance.coordinates is None)
    assert np.ptp(axes.get_xlim()) < 400


def test_a_large_plan_has_every_leg_but_the_depots(large_plan):
    figure = draw(large_plan)
    paths = [path.vertices for lines in figure.axes[0].collections for path in lines.get_paths()]
    assert sum(np.isfinite(np.diff(path[:, 0])).sum() for path in paths) == 10_000 * 19
    assert "Legs to and from the depot are not drawn." in texts(figure)
