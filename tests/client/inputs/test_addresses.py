import numpy as np
import pytest

import corc
from scripts.roads.invented_maps import METRES_PER_DEGREE, ORIGIN, Sketch

FAR = 8000


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    sketch = Sketch()
    sketch.way((0, 0), (400, 0), (1000, 0), name="Hauptstraße")
    sketch.way((1000, 0), (FAR, 0), highway="primary")
    sketch.way((FAR, 0), (FAR + 600, 0), name="Hauptstraße")
    sketch.way((0, 0), (0, 30), (0, 600), name="Saint Mary's Road")
    sketch.way((0, 30), (300, 30), highway="service")
    sketch.way((400, 0), (400, -300), name="Rua 31 de Janeiro")
    sketch.way((1000, 0), (1000, 400), name="Bergweg")
    for x, number in ((100, "2"), (200, "6"), (250, "8a"), (600, "20-24")):
        sketch.house((x, -10), "Hauptstraße", number, city="Mühlheim", postcode="11111")
    sketch.house((150, 22), "Hauptstraße", "3", city="Mühlheim")
    sketch.house((FAR + 100, -10), "Hauptstraße", "2", city="Oberdorf", postcode="22222")
    sketch.house((410, -200), "Rua 31 de Janeiro", "174")
    sketch.house((1010, 100), "Bergweg", "1")
    sketch.house((10, 100), "Saint Mary's Road", "1")
    sketch.house((10, 500), "Saint Mary's Road", "9")
    sketch.way((10, 100), (10, 500), **{"addr:interpolation": "odd", "highway": "no"})
    corners = [(-20, 290), (-10, 290), (-10, 310), (-20, 310), (-20, 290)]
    sketch.way(*corners, **{"addr:street": "Saint Mary's Road", "addr:housenumber": "40", "highway": "no"})
    return corc.Roads.from_map(sketch.save(tmp_path_factory.mktemp("map") / "map.osm.pbf"))


def found(address, **options):
    table = corc.geocode({"address": [address]}, **options)
    if not table["lat"][0]:
        return table["match"][0], None
    metres = (np.array([table["lon"][0], table["lat"][0]], float) - ORIGIN) * METRES_PER_DEGREE
    return table["match"][0], pytest.approx(tuple(metres), abs=3)


@pytest.mark.parametrize(
    ("address", "match", "at"),
    [
        ("Hauptstraße 2, Mühlheim", "exact", (100, -10)),
        ("HAUPTSTR. 2 22222 OBERDORF", "exact", (FAR + 100, -10)),
        ("Haupt Strasse Nr. 2, 22222", "exact", (FAR + 100, -10)),
        ("Bäckerei Korn, Hauptstr.8 a, Whg 4, Muehlheim, Germany", "exact", (250, -10)),
        ("Hauptstraße 22, 2. OG, Muhlheim", "exact", (600, -10)),
        ("Flat 3, 40 St Marys Rd", "exact", (-15, 300)),
        ("3/40 St. Mary's Road", "exact", (-15, 300)),
        ("R. 31 de Janeiro, 174, 2º Esq", "exact", (410, -200)),
        ("Huaptstraße 6, Mühlheim", "corrected", (200, -10)),
        ("Hauptsrtaße 6, Mühlhiem", "corrected", (200, -10)),
        ("Hauptstraße 4, Mühlheim", "interpolated", (150, -10)),
        ("3 Saint Mary's Road", "interpolated", (10, 200)),
        ("Bergweg", "street", (1000, 200)),
        ("Hauptstraße 2", "ambiguous", None),
        ("Hauptstraße 2, Mannheim", "none", None),
        ("Hauptstraße 2, 99999", "none", None),
        ("Hauptstraße 9999, Mühlheim", "none", None),
        ("Bergweg 1, Oberdorf", "none", None),
        ("Burgweg 1", "none", None),
        ("Bergstraße 1", "none", None),
        ("Alte Hauptstraße 2, Mühlheim", "none", None),
        ("Rua 13 de Janeiro 174", "none", None),
        ("Postfach 12, Mühlheim", "none", None),
        ("???", "none", None),
    ],
)
def test_an_address_is_placed_rightly_or_not_at_all(roads, address, match, at):
    assert found(address, roads=roads) == (match, at)


def test_a_house_by_a_back_lane_is_served_from_its_own_street(roads):
    table = {"id": ["depot", "a"], "address": ["Bergweg 1", "Hauptstraße 3, Mühlheim"], "demand": [0, 1]}
    metres = corc.road_matrices(corc.read_instance(table, roads=roads, capacity=1))[0]
    assert metres[0, 1] == pytest.approx(100 + 850, abs=3)


def test_the_doubtful_are_listed_noted_and_left_unplaced(roads):
    warnings = []
    table = {
        "id": ["own", "slip", "two towns"],
        "street": ["Nowhere", "Huaptstr.", "Hauptstr."],
        "house_number": [1, 6, 2],
        "city": ["", "Mühlheim", ""],
        "lat": [45.0, None, None],
        "lon": [-30.0, None, None],
        "demand": [1, 1, 1],
    }
    day = corc.read_instance(table, roads=roads, depot="Bergweg 1", capacity=9, warn=warnings.append)
    assert day.ids == ["depot", "own", "slip"] and [stop.id for stop in day.unplaced] == ["two towns"]
    assert day.details.in_role("notes", np.arange(3)) == ["", "", "Address read as Hauptstraße 6, Mühlheim"]
    assert "Mühlheim or Oberdorf" in warnings[1]


def build_map(directory, street, house_tags, boundaries=()):
    """A street with the houses 12 and 16."""
    sketch = Sketch()
    sketch.way((0, 0), (400, 0), name=street)
    sketch.house((100, -10), street, "12", **house_tags)
    sketch.house((200, -10), street, "16", **house_tags)
    for name, admin_level, tags in boundaries:
        sketch.add_boundary(name, admin_level, **tags)
    return corc.Roads.from_map(sketch.save(directory / "map.osm.pbf"))


@pytest.mark.parametrize(
    ("street", "house_tags", "boundaries", "expected"),
    [
        (
            "Main Street",
            {"city": "Springfield", "state": "MA", "postcode": "01103"},
            [],
            {
                "12 Main St, Springfield, IL 62701": "none",
                "12 Main St, Springfield, 413 555 0123": "exact",
                "12 Main St Springfield IL": "none",
                "12 Main St, Springfield, Illinois, USA": "none",
                "12 Main St, Springfield, CA": "none",
                "12 Main St, Springfield, IL 01103": "none",
                "12 Main St, Springfield 62701-1234": "none",
                "12 Main St, Springfield, QLD": "none",
                "12 Main St, Springfield, Canada": "none",
                "14 Main St, Springfield, IL": "none",
                "Main St, Springfield 01201": "none",
                "62701 Springfield, 12 Main St": "none",
                "12 Main St, Boston, Massachusetts": "none",
                "12 Main St, Springfield, MA 01104": "corrected",
                "12 Main St, Springfield, MA 01103-1234, United States": "exact",
                "12 Main St, Springfield, Massachusetts 1103": "exact",
                "12 Main St, Suite 4000, Springfield, in the yard, gate code 4711": "exact",
                "12 Main St, Springfield, 413-555-0123": "exact",
                "14 Main St, Springfield, MA 01103": "interpolated",
            },
        ),
        (
            "High Street",
            {"city": "Newport", "postcode": "NE1 4AB", "country": "GB"},
            [],
            {
                "12 High St, Newport PO30 1SS": "none",
                "12 High St, Newport, RI": "none",
                "12 High St, Newport ne14ab, England, UK": "exact",
                "12 High St, Newport NE1 4AB": "exact",
                "12 High St, Newport NE2 1AA": "corrected",
            },
        ),
        (
            "Hauptstraße",
            {"city": "München", "postcode": "80331"},
            [("Bayern", 4, {"ISO3166-2": "DE-BY"}), ("Dachau", 8, {})],
            {
                "Hauptstr. 12, D-67433 München": "none",
                "Hauptstr. 12, München, Thüringen": "none",
                "Hauptstr. 12, München, Österreich": "none",
                "Hauptstr. 112 67433 München": "none",
                "Hauptstr. 12 67433 München": "none",
                "Hauptstr. 12, Dachau": "none",
                "Hauptstr. 12 li, München": "exact",
                "Hauptstr. 12, Munich, Bavaria, Germany": "exact",
                "Hauptstr. 12, D-80331 München, BY, Allemagne": "exact",
            },
        ),
        (
            "Rue Neuve - Nieuwstraat",
            {"city": "Ixelles - Elsene", "postcode": "1050"},
            [],
            {
                "Nieuwstraat 12, Elsene": "exact",
                "12 Rue Neuve, 1050 Ixelles": "exact",
                "Rue Neuve - Nieuwstraat 12, Ixelles - Elsene": "exact",
                "Rue Neuve 12, 4000 Ixelles": "none",
            },
        ),
    ],
    ids=["US", "GB", "DE", "BE"],
)
def test_postcode_state_and_country_must_agree(street, house_tags, boundaries, expected, tmp_path):
    table = corc.geocode({"address": list(expected)}, roads=build_map(tmp_path, street, house_tags, boundaries))
    assert dict(zip(expected, table["match"], strict=True)) == expected


def test_a_state_column_is_part_of_the_address(tmp_path):
    roads = build_map(tmp_path, "Main Street", {"city": "Springfield", "state": "MA"})
    table = {"id": [1, 2, 3], "Street": ["12 Main St"] * 3, "City": ["Springfield"] * 3, "State": ["MA", "IL", ""]}
    assert corc.geocode(table, roads=roads)["match"] == ["exact", "none", "exact"]


def test_a_deliverys_state_does_not_apply_to_its_pickup(tmp_path):
    roads = build_map(tmp_path, "Main Street", {"city": "Springfield", "state": "MA"})
    addresses = {"pickup_address": "12 Main St, Springfield", "address": "16 Main St, Springfield"}
    rows = [{"id": "a", **addresses, "state": "MA", "demand": 1}, {"id": "b", **addresses, "state": "IL", "demand": 1}]
    warnings = []
    corc.read_instance(rows, roads=roads, depot="12 Main St", capacity=1, warn=warnings.append)
    assert ["16 Main St" in warning for warning in warnings if "not found" in warning] == [True]
