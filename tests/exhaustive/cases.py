"""Small seeded instances, with every feature drawn at random."""

import math
from dataclasses import replace

import numpy as np

import corc

SIDE, HORIZON = 40, 240
# Of each depot: when it opens at the latest, and the shortest and longest time for which it stays open.
HOURS = ((20, 170, 300), (120, 120, 300), (20, 60, 200))
NO_BREAK = {"break_start": None, "break_end": math.inf, "break_duration": 0}
SPELLINGS_OF_NO_ROAD = (math.inf, math.nan, -1, 2**31 - 1, 1e15)


class Draw:
    """Times are drawn in units of about a fortieth of the map's side, and scaled by `time` to the clock's."""

    def __init__(self, seed, kind):
        self.random = np.random.default_rng([seed, kind])
        self.time = self.length = 1

    def chance(self, probability):
        return self.random.random() < probability

    def whole(self, low, high, shape=None):
        drawn = self.random.integers(low, high + 1, shape)
        return int(drawn) if shape is None else drawn

    def one_of(self, *choices):
        return choices[self.whole(0, len(choices) - 1)]

    def times(self, low, high, shape=None):
        return self.time * self.whole(low, high, shape)

    def some(self, **choices):
        """Each is a probability and a value."""
        return {name: value for name, (probability, value) in choices.items() if self.chance(probability)}

    def one_way_table(self, size, closed=0.0):
        table = self.whole(1, 30, (size, size)) * np.where(self.random.random((size, size)) < 0.25, 5.0, 1.0)
        table[self.random.random((size, size)) < closed] = self.one_of(*SPELLINGS_OF_NO_ROAD)
        np.fill_diagonal(table, 0)
        return table


def matrix_case(seed):
    """Up to 8 stops: one-way legs, detours that beat the direct leg, missing legs and route limits."""
    draw = Draw(seed, 0)
    rows, kinds = 1 + draw.one_of(2, 4, 5, 6, 6, 7, 7, 8, 8), draw.one_of(1, 1, 2)
    limited, shared = draw.chance(0.65), draw.chance(0.15)
    types = [
        corc.VehicleType(
            capacity=draw.one_of(10, 15, 25, 60),
            count=None if kinds == 1 and draw.chance(0.5) else draw.whole(1, 3),
            max_distance=draw.whole(40, 130) if limited else math.inf,
            **draw.some(fixed_cost=(0.25, 30), cost_per_distance=(0.2, 1.5)),
        )
        for _ in range(kinds)
    ]
    size = max(rows - 2, 3) if shared else rows
    return corc.Instance.from_arrays(
        demands=[0, *draw.whole(1, 6, rows - 1)],
        matrix=draw.one_way_table(size, draw.one_of(0, 0.15, 0.3, 0.55)),
        places=np.append(0, draw.whole(1, size - 1, rows - 1)) if shared else None,
        fleet=corc.Fleet(types),
        name=f"matrix-{seed}",
        **draw.some(service_times=(0.3 * limited, 3)),
    )


def day_case(seed):
    """7 stops, with windows, shifts, limits and costs of time, speeds, several depots, homes and open routes."""
    return _day(Draw(seed, 1), f"day-{seed}", 7, with_rules=False)


def rule_case(seed):
    """4 to 6 stops, with all that a day has, and every further rule."""
    draw = Draw(seed, 2)
    return _day(draw, f"rules-{seed}", draw.one_of(4, 5, 6, 6), with_rules=True)


def short_case(seed):
    """As a rule case, with one or two small vehicles, so that not all can be served."""
    day, draw = rule_case(10**6 + seed), Draw(seed, 3)
    kinds = [replace(kind, count=1, capacity=draw.whole(5, 9), start=kind.start or "0") for kind in day.fleet.types[:2]]
    priorities = draw.some(priorities=(0.6, draw.whole(0, 4, len(day.demands)) * 7))
    return replace(day, fleet=corc.Fleet(kinds), name=f"short-{seed}", **priorities)


def tied_case(seed):
    """As a rule case, with shipments, limits on rides, pins, positions and stops that go together."""
    return _tied(Draw(seed, 4), f"ties-{seed}")


def bending_case(seed):
    """4 or 5 stops, with lateness and overtime at a price, further breaks or traffic, and often ties."""
    draw = Draw(seed, 5)
    name = f"bends-{seed}"
    day = _tied(draw, name, 4) if draw.chance(0.4) else _day(draw, name, draw.one_of(4, 5), with_rules=True)
    an_hour, rows, clock = 3600 * draw.length / draw.time, len(day.demands), day.clock
    rule, fields, own = draw.one_of("prices", "prices", "breaks", "traffic", "driving"), {}, {}
    # Where a day is only found by trial, it need not be the best. Those mixes are drawn by `wild_case`.
    plain = {"cost_per_hour": 0, "max_duration": math.inf}
    if rule in ("prices", "traffic"):
        fields = {"late_cost": draw.whole(1, 4, rows) * an_hour, **draw.some(max_late=(0.5, draw.times(0, 40, rows)))}
        own = NO_BREAK | draw.some(overtime_cost=(0.7, 2 * an_hour))
        own |= draw.some(max_overtime=(0.5 * ("overtime_cost" in own), draw.times(5, 40)))
    if rule == "traffic":
        periods = [(draw.times(20, 60), draw.times(61, 100), 0.5), (draw.times(110, 130), draw.times(131, 170), 1.25)]
        clock, own = (
            replace(clock, traffic=periods),
            own | plain | {"cost_per_driving_hour": 0, "max_driving": math.inf},
        )
    if rule == "breaks":
        own = {"more_breaks": [(draw.times(135, 140), draw.times(140, 170), draw.times(2, 9))]} | plain
        clock = replace(clock, flexible_breaks=draw.chance(0.6))
    if rule == "driving":
        own = NO_BREAK | plain | {"break_after_driving": draw.times(15, 50), "break_duration": draw.times(3, 12)}
    fields |= {} if rule == "prices" else {"max_ride": None}
    return replace(day, fleet=corc.Fleet(replace(kind, **own) for kind in day.fleet.types), clock=clock, **fields)


def wild_case(seed):
    """Every rule of time at once. The exhaustive search cannot judge these."""
    draw = Draw(seed, 6)
    day = _tied(draw, f"wild-{seed}")
    own = draw.some(max_overtime=(0.5, draw.times(5, 40)), more_breaks=(0.5, [(draw.times(135, 140), 1e9, draw.time)]))
    own |= {"break_after_driving": draw.times(30, 90), "break_duration": 4 * draw.time} if draw.chance(0.4) else {}
    clock = draw.some(traffic=(0.5, [(draw.times(20, 60), draw.times(61, 150), 0.6)]), flexible_breaks=(0.5, True))
    late = draw.some(max_late=(0.5, draw.times(0, 40)), late_cost=(0.5, 3600 * draw.length / draw.time))
    fleet = corc.Fleet(replace(kind, **own) for kind in day.fleet.types)
    return replace(day, fleet=fleet, clock=replace(day.clock, **clock), **late)


CASES = {"matrices": matrix_case, "days": day_case, "rules": rule_case}
CASES |= {"short": short_case, "ties": tied_case, "bends": bending_case}


def _tied(draw, name, stops=None):
    day = _day(draw, name, stops or draw.one_of(4, 5, 6), with_rules=True)
    rows, first = len(day.demands), day.depots
    texts = {name: [""] * rows for name in ("shipment", "type", "together", "position", "vehicle", "preferred_vehicle")}
    arrays = {name: getattr(day, name) for name in ("demands", "more_demands", "pickups", "prizes", "windows")}
    arrays = {name: array.copy() for name, array in arrays.items() if array is not None}
    for row in range(first, first + 2 * draw.whole(1, 2), 2):
        texts["shipment"][row : row + 2], texts["type"][row : row + 2] = [f"s{row}"] * 2, ["pickup", "delivery"]
        for name, rows_cleared in (("demands", row), ("more_demands", row), ("pickups", [row, row + 1])):
            arrays.get(name, np.zeros(rows))[rows_cleared] = 0
        arrays.get("prizes", np.zeros(rows))[row : row + 2] = np.nan
        if "windows" in arrays:
            arrays["windows"][row : row + 2] = sorted(arrays["windows"][row : row + 2].tolist())
    if draw.chance(0.3):
        texts["together"][first] = texts["together"][-1] = "both"
    if draw.chance(0.3):
        row, position = draw.one_of((first, "first"), (first + 1, "last"))
        texts["position"][row] = position
    fields = draw.some(
        fewest_vehicles=(0.2, True), max_ride=(0.5, draw.times(15, 70)), change_cost=(1, 9 * draw.length)
    )
    for name in ("vehicle", "preferred_vehicle") if day.fleet.size else ():
        texts[name][draw.whole(first, rows - 1)] = str(draw.whole(1, day.fleet.size)) * draw.chance(0.4)
    if "max_ride" in fields:
        fields["max_ride"] = np.where(
            (np.array(texts["shipment"]) != "") | (np.arange(rows) % 3 > 0), fields["max_ride"], np.inf
        )
        fields["fleet"] = corc.Fleet(replace(kind, **NO_BREAK) for kind in day.fleet.types)
    if "prizes" in arrays:
        fields["fewest_vehicles"] = False
    return replace(day, **texts, **arrays, **fields)


def _day(draw, name, stops, with_rules):
    depots = draw.one_of(1, 1, 2, 3)
    rows = depots + stops
    fields, homes = _travel(draw, rows, with_rules)
    fields |= draw.some(service_durations=(0.7, draw.times(0, 12, rows)))
    if draw.chance(0.85):
        hours = [_window(draw, *HOURS[depot]) if draw.chance(0.5) else None for depot in range(depots)]
        most = 3 if with_rules and draw.chance(0.4) else 1
        fields["windows"] = hours + [_windows(draw, draw.whole(1, most)) for _ in range(stops)]
    demands = np.append([0] * depots, draw.whole(1, 6, stops))
    if with_rules:
        fields |= _stop_rules(draw, demands, depots)
    kinds = draw.one_of(1, 2, 2, 3)
    unlimited = kinds == 1 and draw.chance(0.5)
    types = [
        _vehicle(draw, depots, homes, unlimited) | (_vehicle_rules(draw, fields) if with_rules else {})
        for _ in range(kinds)
    ]
    fleet = corc.Fleet(
        corc.VehicleType(**kind | ({"max_trips": 1} if kind["start"] == "none" else {})) for kind in types
    )
    return corc.Instance.from_arrays(demands=demands, depots=depots, fleet=fleet, name=name, **fields)


def _travel(draw, rows, with_rules):
    """The fields that say how to travel, and positions that a vehicle may start or end at."""
    kind, homes = draw.one_of("plane", "plane", "earth", "tables", "durations"), []
    xy = draw.whole(0, SIDE, (rows + 2, 2)).astype(float)
    if draw.chance(0.5 if with_rules else 0.15):
        xy[rows - 1], xy[rows - 3] = xy[rows - 2], xy[draw.whole(0, rows - 1)]
    clock = {"in_seconds": kind != "plane", **draw.some(finish_in_window=(0.2, True), leave_early=(0.2, True))}
    if kind == "plane":
        fields, homes = {"xy": xy[:rows], "rounding": draw.one_of("nearest", "none", "dimacs")}, xy[rows:]
        clock["speed"] = draw.one_of(None, None, 1.6)
    elif kind == "earth":
        lon_lat = np.array([8, 50]) + xy * [0.007, 0.0045]
        fields, homes, draw.time, draw.length = {"lat_lon": lon_lat[:rows, ::-1]}, lon_lat[rows:], 60, 500
        clock["speed"] = draw.one_of(30, 45)
    else:
        closed = draw.one_of(0, 0, 0.15)
        fields = {"duration_matrix": draw.one_way_table(rows, closed)}
        fields |= draw.some(places=(0.3, np.minimum(np.arange(rows), rows - 3)))
        if kind == "tables":
            fields["matrix"] = draw.one_way_table(rows, closed / 2)
        if with_rules and draw.chance(0.4):
            fields["profiles"] = (corc.Profile("bicycle", draw.one_way_table(rows), draw.one_way_table(rows, closed)),)
    clock["setup_in_window"] = rows % 2 == 0
    return fields | {"clock": corc.Clock(**clock)}, [tuple(home) for home in homes]


def _window(draw, latest_start, shortest, longest):
    opens = draw.times(0, latest_start)
    return opens, opens + draw.times(shortest, longest)


def _windows(draw, count):
    if count > 1:
        return np.sort(draw.random.permutation(HORIZON)[: 2 * count] * draw.time).reshape(count, 2).tolist()
    opens, closes = _window(draw, 150, 0, 90)
    return draw.one_of(None, (math.nan, closes), (opens, math.nan), *[(opens, closes)] * 5)


def _vehicle(draw, depots, homes, unlimited):
    names = [str(depot) for depot in range(depots)]
    an_hour = 3600 * draw.length / draw.time
    return {
        "capacity": draw.one_of(8, 12, 20, 40),
        "count": None if unlimited else draw.whole(1, 3),
        "start": None if unlimited and draw.chance(0.7) else draw.one_of(*names * 6, *homes, "none"),
    } | draw.some(
        end=(0.4, draw.one_of(*names, *homes, "none", "none")),
        fixed_cost=(0.3, 40 * draw.length),
        cost_per_distance=(0.3, draw.one_of(0, 0.5, 2)),
        max_distance=(0.15, draw.whole(60, 130) * draw.length),
        shift_start=(0.4, draw.times(0, 50)),
        shift_end=(0.4, draw.times(150, 280)),
        max_duration=(0.35, draw.times(70, 180)),
        cost_per_hour=(0.45, draw.one_of(0.25, 1, 3) * an_hour),
        speed_factor=(0.3, draw.one_of(0.5, 0.8, 1.25, 2)),
    )


def _stop_rules(draw, demands, depots):
    rows, kinds = len(demands), draw.one_of(1, 1, 2, 3)
    customer = np.arange(rows) >= depots
    fields = draw.some(
        setup_durations=(0.35, draw.times(0, 12, rows)),
        releases=(0.3, draw.times(0, 90, rows) * draw.whole(0, 1, rows)),
        pickups=(0.35, draw.whole(0, 7, (rows, kinds)) * draw.whole(0, 1, (rows, 1)) * customer[:, None]),
        skills=(0.35, [draw.one_of("", "", "", "cold", "lift", "cold lift") * int(each) for each in customer]),
        priorities=(0.3, draw.whole(0, 3, rows) * 10 * customer),
        prizes=(0.3, np.where(customer & (draw.random.random(rows) < 0.6), draw.whole(0, 90, rows), np.nan)),
        serve_most=(0.1, "stops"),
    )
    if "prizes" in fields:
        fields["prizes"] *= draw.length
    if kinds > 1:
        fields["load_kinds"] = ("weight", "volume", "pallets")[:kinds]
        fields["more_demands"] = draw.whole(0, 6, (rows, kinds - 1)) * customer[:, None] / 2
    return fields


def _vehicle_rules(draw, fields):
    rules = draw.some(
        max_stops=(0.25, draw.whole(1, 4)),
        max_driving=(0.15, draw.times(40, 110)),
        cost_per_driving_hour=(0.15, 3600 * draw.length / draw.time),
        profile=(0.5 * ("profiles" in fields), "bicycle"),
        skills=("skills" in fields, draw.one_of("", "cold", "lift", "cold lift", "cold lift")),
    )
    rules["capacities"] = {kind: draw.one_of(3.5, 6, 12) for kind in fields.get("load_kinds", ())[1:]}
    if draw.chance(0.35):
        rules |= {"max_trips": draw.whole(2, 3), "reload_duration": draw.times(0, 10), "capacity": draw.whole(6, 10)}
    if draw.chance(0.35):
        opens = draw.times(50, 110)
        rules |= {"break_start": opens, "break_end": opens + draw.times(0, 40), "break_duration": draw.times(5, 25)}
    return rules
