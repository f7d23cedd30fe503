"""The search graph. A vertex is a junction with what was driven to reach it; an arc is a turn, then a link."""

from dataclasses import dataclass

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, offsets_of, runs_of
from corc_core.travel.roads.costs import metres_east_north
from corc_core.travel.roads.kernels.exploring import Arcs, explore
from corc_core.travel.roads.maps.profile import Profile
from corc_core.travel.roads.maps.restrictions import Links, TurnRules
from corc_core.travel.roads.maps.streets import Streets
from corc_core.travel.roads.maps.tags import Access

# Telling every turn apart makes the search graph some ten times larger, so above this only those near a rule are.
MAX_JUNCTIONS_WITH_TURN_TIMES = 100_000
MEAN_TURN_SECONDS = 0.7
# Degrees towards the kerb, so that negative turns cross the oncoming traffic.
TURN_ANGLES = (-180, -120, -90, -68, -45, -20, 0, 45, 70, 90, 112, 135, 180)
TURN_SECONDS = (9.5, 9.2, 7.3, 3.7, 1.4, 0.4, 0.0, 0.1, 0.7, 2.1, 4.8, 6.7, 7.4)
U_TURN_SECONDS = 27.5
# For entering a stricter `Access`. It counts in the choice of a way but not on the clock, and outweighs a day's detour.
ENTRY_WEIGHTS = np.array((0.0, 36_000.0, 144_000.0))


@dataclass(frozen=True, eq=False)
class Turns:
    """Arcs, in the order of their links."""

    # For each vertex, and for each link.
    junction: Ints
    vertex_after: Ints
    # For each arc. Its times are those of the turn alone.
    tail: Ints
    head: Ints
    link: Ints
    seconds: Floats
    weight: Floats

    # Whether it passes a street or a gate that is closed at some hours.
    part_time: Bools


def build_turns(streets: Streets, rules: TurnRules, profile: Profile) -> Turns:
    """Every turn that a vehicle may make."""
    if not profile.has_motor:  # It turns round anywhere, so only gates and private ground make turns differ.
        return _turns(streets, rules, _ruled_junctions(streets, rules), profile)[0]
    if len(streets.delay) <= MAX_JUNCTIONS_WITH_TURN_TIMES:
        return _turns(streets, rules, np.ones(len(streets.delay), bool), profile)[0]
    is_detailed = _ruled_junctions(streets, rules) | _tempting_junctions(streets, rules, profile)
    return _turns(streets, rules, is_detailed, profile)[0]


def _turns(streets: Streets, rules: TurnRules, is_detailed: Bools, profile: Profile) -> tuple[Turns, dict[Links, int]]:
    """Also the vertex at the end of each restricted sequence's beginnings."""
    head, links = streets.head, np.flatnonzero(np.isfinite(streets.seconds)).astype(np.int32)
    long_histories = sorted(history for history in rules.histories if len(history) > 1)

    # A plain junction is one vertex. A detailed one has a vertex for each link or restricted sequence that ends there.
    plain, arrivals = np.flatnonzero(~is_detailed), links[is_detailed[head[links]]]
    came_by = np.concatenate((np.full(len(plain), -1), arrivals, [history[-1] for history in long_histories]))
    came_by = came_by.astype(np.int32)
    junction = np.concatenate((plain, head[came_by[len(plain) :]])).astype(np.int32)
    vertex_after = (np.cumsum(~is_detailed, dtype=np.int32) - 1)[head]
    vertex_after[arrivals] = len(plain) + np.arange(len(arrivals))
    vertex_of: dict[Links, int] = {
        history: int(vertex_after[history[0]]) for history in rules.histories if len(history) == 1
    }
    vertex_of |= {history: len(plain) + len(arrivals) + index for index, history in enumerate(long_histories)}

    exits, first_exit = _exits(streets)
    sizes = np.diff(first_exit)[junction]
    first_arc = offsets_of(sizes)
    tail = np.repeat(np.arange(len(junction), dtype=np.int32), sizes)
    link = exits[runs_of(first_exit[junction], sizes)]
    target = vertex_after[link]

    is_blocked = (streets.gate == Access.CLOSED)[junction[tail]]
    allowed = np.where(
        link == came_by[tail] ^ 1, (_can_turn_round(streets) | (not profile.has_motor))[junction[tail]], ~is_blocked
    )
    for history, vertex in vertex_of.items():
        for arc in range(first_arc[vertex], first_arc[vertex + 1]):
            onto = int(link[arc])
            is_signed = rules.demands(history, onto) and not is_blocked[arc]
            allowed[arc] = (allowed[arc] or is_signed) and rules.allows(history, onto)
            target[arc] = vertex_of.get(rules.remembered(history, onto), int(target[arc]))

    kept = np.flatnonzero(allowed)[np.argsort(link[allowed], kind="stable")]
    tail, target, link = tail[kept], target[kept], link[kept]
    seconds = _turn_seconds(streets, came_by[tail], link, profile.turn_factor)
    # At a plain junction all streets are alike in this respect.
    before = streets.access[np.where(came_by[tail] >= 0, came_by[tail], link)]
    after = np.maximum(streets.access[link], streets.gate[junction[tail]] * (link != came_by[tail] ^ 1))
    weight = seconds + ENTRY_WEIGHTS[after] * (after > before)
    return Turns(junction, vertex_after, tail, target, link, seconds, weight, after == Access.PART_TIME), vertex_of


def _ruled_junctions(streets: Streets, rules: TurnRules) -> Bools:
    """Those where a rule depends on how one arrived."""
    head, is_open = streets.head, np.isfinite(streets.seconds)
    ruled = streets.gate != Access.OPEN
    ruled[head[[history[-1] for history in rules.histories]]] = True
    met = np.zeros((len(ruled), len(Access)), bool)
    met[streets.tail[is_open], streets.access[is_open]] = met[head[is_open], streets.access[is_open]] = True
    return ruled | (met.sum(axis=1) > 1)


def _tempting_junctions(streets: Streets, rules: TurnRules, profile: Profile) -> Bools:
    """Those where turning round would be a quicker way round a forbidden turn than the lawful one.

    Only near a restriction does a U-turn ever pay, so no way makes one at any other junction.
    """
    junctions, driving = len(streets.delay), streets.seconds * streets.reluctance
    turns, vertex_of = _turns(streets, rules, np.ones(junctions, bool), profile)
    order = np.argsort(turns.tail, kind="stable")
    first = offsets_of(np.bincount(turns.tail, minlength=len(turns.junction)))
    link, weight = turns.link[order], turns.weight[order]
    arcs, tempting = Arcs(first, turns.head[order], link), np.zeros(len(turns.junction), bool)
    exits, first_exit = _exits(streets)
    forbidden = [
        (history, onto)
        for history, vertex in vertex_of.items()
        for onto in exits[first_exit[turns.junction[vertex]] : first_exit[turns.junction[vertex] + 1]].tolist()
        if onto != history[-1] ^ 1 and not rules.allows(history, onto)
    ]
    starts, targets = np.array([(vertex_of[history[:1]], onto) for history, onto in forbidden], int).reshape(-1, 2).T
    lawful = np.full(len(forbidden), np.inf)
    explore(arcs, weight + driving[link] + MEAN_TURN_SECONDS, starts.copy(), targets.copy(), lawful, tempting.copy())
    # A driver may leave a restricted sequence after any of its links, to turn round and come back.
    sizes = [len(history) for history, _ in forbidden]
    starts = np.array([vertex_of[history[: end + 1]] for history, _ in forbidden for end in range(len(history))], int)
    limits = np.repeat(lawful + profile.turn_factor * max(TURN_SECONDS), sizes)
    explore(arcs, weight + driving[link] + driving[link ^ 1], starts, np.full(len(starts), -1), limits, tempting)
    return np.bincount(turns.junction[tempting], minlength=junctions) > 0


def _exits(streets: Streets) -> tuple[Ints, Ints]:
    """The open links in the order of the junctions that they leave, and where each junction's begin."""
    links = np.flatnonzero(np.isfinite(streets.seconds)).astype(np.int32)
    first = offsets_of(np.bincount(streets.tail[links], minlength=len(streets.delay)))
    return links[np.argsort(streets.tail[links], kind="stable")], first


def _can_turn_round(streets: Streets) -> Bools:
    """At a barrier, at a dead end, and where a quiet two-way street meets only one-way ones."""
    always_open = np.isfinite(streets.seconds) & (streets.access < Access.PART_TIME)
    is_dead_end = np.bincount(streets.tail, always_open) <= 1
    is_quiet = _count_at(streets, streets.major) == 0
    two_way = _count_at(streets, always_open[::2] & always_open[1::2])
    return (streets.gate >= Access.PART_TIME) | is_dead_end | (is_quiet & (two_way <= 1))


def _count_at(streets: Streets, marked: Bools) -> Ints:
    """How many of the marked streets end at each junction."""
    return np.bincount(streets.tail[np.repeat(marked, 2)], minlength=len(streets.delay))


def _turn_seconds(streets: Streets, came_by: Ints, link: Ints, factor: float) -> Floats:
    junction, bearings = streets.tail[link], streets.bearings()
    angle = (bearings[link] - bearings[came_by ^ 1]) % 360 - 180
    seconds = np.interp(-angle if _drives_on_the_left(streets) else angle, TURN_ANGLES, TURN_SECONDS)
    seconds[came_by < 0] = MEAN_TURN_SECONDS
    seconds[np.bincount(streets.tail)[junction] <= 2] = 0
    seconds[link == came_by ^ 1] = U_TURN_SECONDS
    return factor * seconds + np.where(streets.gate == Access.CLOSED, 0, streets.delay)[junction]


def _drives_on_the_left(streets: Streets) -> bool:
    """Where they do, roundabouts run clockwise."""
    inner = np.repeat(streets.roundabout, np.diff(streets.first_point))
    inner[streets.first_point[:-1]] = inner[streets.first_point[1:] - 1] = False
    before, point, after = (streets.lon_lat[np.flatnonzero(inner) + step] for step in (-1, 0, 1))
    (east, north), (next_east, next_north) = metres_east_north(before, point), metres_east_north(point, after)
    return bool(np.sign(east * next_north - north * next_east).sum() < 0)
