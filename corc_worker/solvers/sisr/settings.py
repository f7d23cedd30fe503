"""Every setting of the search, with its meaning, its unit and why it has its value.

A `rate` is a probability for each iteration. A `Curve` gives a value for each of some sizes, and is linear between
them. A temperature is in units of the mean distance to a customer's nearest neighbours. Values for which no reason is
given did best among those tried on the benchmarks' tuning instances, and matter little.
"""

from typing import NamedTuple

Curve = tuple[tuple[float, ...], tuple[float, ...]]


class Sizes(NamedTuple):
    """In customers of one partition."""

    tiny: int = 30  # odd rules can hide the best plan of so few from every cheapest insertion, so it tries anything
    small: int = 700  # can afford to look beyond near neighbours, and gains nothing from cyclic transfers
    part_of_large: int = 150  # the same, where the job is large


class Moves(NamedTuple):
    """What differs between partitions: `setup.moves_for` starts from these, which suit a small one."""

    longest_string: float = 9.0  # stops; longer strings mean fewer iterations, for no better plan
    third_string_rate: float = 0.5  # two strings always go: with full routes, one could only go back where it was
    split_rate: float = 0.5  # of a string that spares a run in its middle, as in the SISR paper
    cross_rate: float = 0.4  # of two ruined routes swapping tails, which no insertion can do
    sweep_rate: float = 0.0  # of putting customers back from one side of the ruin to the other
    scan_all_rate: float = 0.0  # of looking at every position, not just those beside neighbours
    far_string_rate: float = 1.0  # of one more string from anywhere, so that far routes can trade load
    route_ends_rate: float = 1.0  # of looking at the ends of changed routes, which lie beside no neighbour
    completion_rate: float = 0.2  # with mixed costs, of finishing a dear iteration in case a cheaper vehicle then fits
    served_seed_rate: float = 0.0  # of beginning at a served stop, where most optional ones are not
    relaxation_rate: float = 0.0  # of insertions that may break a limit, in case the next ones make a short cut
    random_position_rate: float = 0.0  # in such an iteration, of a customer going just anywhere, or staying out
    blink_rate: float = 0.01  # under rules, of overlooking the best position, as in the SISR paper
    opening_rate: float = 0.02  # under rules, of opening a route, which its first stop alone never pays for
    closing_rate: float = 0.02  # under rules, of removing a whole route
    passes: int = 1  # over each patch of seeds before the next


# Cyclic transfers do the far work here, so ruins are short and local, and there are more of them.
LARGE_MOVES = Moves(longest_string=8.0, third_string_rate=0.35, split_rate=0.25, cross_rate=0.55, sweep_rate=0.7)
TINY_MOVES = Moves(
    completion_rate=1.0,
    relaxation_rate=0.4,
    random_position_rate=0.4,
    blink_rate=0.1,
    opening_rate=0.2,
    closing_rate=0.2,
)


class Adjustments(NamedTuple):
    """How `Moves` follow a partition's shape."""

    # By stops a route. Long routes do better on fewer, shorter strings; with a clock, a string must make room in time.
    longest_string: Curve = ((30, 100), (9, 6))
    third_string_rate: Curve = ((30, 100), (0.5, 0.25))
    timed_longest_string: Curve = ((30, 100), (9, 13))
    timed_third_string_rate: Curve = ((30, 100), (0.5, 0.7))
    timed_far_string_rate: float = 0.1  # once all are served; with a clock, a far route seldom has the time to help
    positions_scanned: int = 40  # that a small partition's scans of all positions cost an insertion on average
    constrained_positions_scanned: int = 8  # each costs about five times as much
    most_scan_all_rate: float = 0.25
    large_route_ends_rate: float = 0.3  # few customers of a large partition are near a route's end
    served_seed_rate: float = 0.6  # with prizes
    opening_rate: float = 0.1  # with prizes, where whole routes come and go
    relaxation_rate: float = 0.02  # with a limit on a table, where a detour can be a short cut
    closed_relaxation_rate: float = 0.5  # with missing legs, where most single insertions are impossible


class Seeds(NamedTuple):
    """Where ruins begin."""

    absent_rate: float = 0.3  # of beginning at an unserved customer, since serving comes before cost
    outweighing: float = 100.0  # times as much that a second draw must count to be taken, as a priority does
    served_tries: int = 30  # draws to find a served customer
    patch: int = 64  # near customers, whose data fit the processor's cache, and that are gone over several times
    most_passes: int = 16
    visits_a_slice: int = 6  # to each patch, at the least, so that all cool alike
    visits_a_cooling: int = 100
    iterations_a_second: int = 500_000  # of a usual core; only to choose the passes


class Ruin(NamedTuple):
    most_absent: int = 8  # unserved customers that join the removed ones; each costs a scan of all positions
    spared_run_ends_rate: float = 0.1  # after each stop
    longest_closed_route: int = 20  # stops; those of a longer route never all find another


class Insertion(NamedTuple):
    neighbours: int = 32  # of each customer; one bit each in a mask
    candidates: int = 6  # the nearest of those whose routes have room; farther ones hardly ever win
    blink_rate: float = 0.02  # of overlooking the two nearest
    constrained_candidates: int = 12  # positions priced first; the best of them rules out most of the others
    order_neighbours: int = 12  # of each end of a shipment, whose routes are scanned whole
    longest_gap: int = 16  # removed stops to step over, to find where a customer came from
    idle_routes: int = 3  # unused vehicles tried under rules
    idle_routes_in_need: int = 64  # and where nothing else fits, or without rules, where a try costs little
    minds_prizes_rate: float = 0.8  # otherwise prizes count only at the end: a trip's first stop never pays for it
    most_overpaid: float = 2.0  # times its prize that a stop may cost, in the hope that its neighbours share the way
    weightiest_first_rate: float = 0.5  # where unserved orders are among the removed, of the most important going first
    landmarks: int = 16  # customers that sweeps go to or from; few, so that their rows of a matrix stay in the cache


class TwoOpt(NamedTuple):
    """Tried after each iteration, since strings cannot reverse a long part of a route."""

    neighbours: int = 8
    tries: int = 2
    one_way_one_in: int = 4  # iterations; where legs differ by direction, the reversed part has to be measured
    constrained_neighbours: int = 12
    constrained_tries: int = 8  # most fail a window at once


class VehicleSwaps(NamedTuple):
    rate: float = 0.2
    most_shed: int = 24  # stops that a smaller vehicle may push out; more never all find a place
    partners: int = 24  # unused vehicles compared for a changed route
    matched_from: int = 20  # routes, beyond which a slice ends with an exact matching; for fewer, swaps do as well


class CyclicTransfers(NamedTuple):
    # Iterations a customer between two rounds, by stops a route. A ruin reaches most of a short route anyway.
    interval: Curve = ((5, 20), (3.0, 0.8))
    longest_string: int = 3  # stops
    neighbours: int = 14
    candidates: int = 4  # the nearest of those that are on other routes
    blink_rate: float = 0.1
    noise: float = 0.8  # times the temperature by which a transfer may seem cheaper, so that they anneal too
    load_classes: int = 127  # this and `slots` are prime, so that round loads spread over them
    slots: int = 2039
    run: int = 4  # stops. The cheapest transfers each way between two routes often collide, so runs take turns
    most_a_customer: int = 5  # transfers listed
    most_visits_a_route: int = 30  # before the search for a negative cycle gives up


class Neighbours(NamedTuple):
    """A route that drives far out passes stops on its way for next to nothing, so good routes are long and thin."""

    # What a step towards the depot or away counts for, by the share of the plan that is driving out and back.
    radial_weight: Curve = ((0.3, 0.75), (1.0, 0.4))
    radial_spread: float = 2.0  # the factor by which each slice varies that, and so sees other neighbours


class Coarsening(NamedTuple):
    length: float = 2.4  # times the temperature that a segment is long at most; within that, order is noise
    load: float = 0.22  # of a vehicle; heavier segments no longer pack
    until: float = 0.95  # of a cooling; its end is for single stops


class Cooling(NamedTuple):
    """Temperatures, and how they fall."""

    # The hottest, by solver seconds a customer. A search with little time cannot afford to melt its start.
    affordable: Curve = ((1e-4, 3e-4, 1.5e-3), (0.3, 2.0, 4.0))
    constrained_slowdown: float = 5.0  # how many times as long an iteration takes under rules
    useful: Curve = ((100, 250), (1.5, 4.0))  # the hottest, by stops a route; it takes more to reshape a long one
    constrained_useful: Curve = ((30, 110), (1.5, 4.0))  # under rules, whose first plans are further from the best
    hottest_with_prizes: float = 1.5  # more would drop routes that only just pay
    most_tiny_factor: float = 10.0  # a tiny search keeps its best plan, and its few legs say little about its scale
    coldest: float = 0.07
    quench_from: float = 0.985  # of a cooling; from here it only descends
    quenched: float = 0.01
    # A large plan without rules takes shape between two temperatures, of which the first goes by stops a route.
    large_critical_from: Curve = ((20, 60, 120, 250), (0.7, 1.2, 2.2, 3.5))
    large_critical_to: float = 0.1
    large_coldest: float = 0.04
    large_start_factor: float = 1.8  # times the first of those
    large_affordable: Curve = ((3e-5, 2e-4), (0.5, 1.5))  # it gains from this much however little time it has
    # Its time for a fall above those two, on each half between them, and below. The first half is hurried, so that a
    # job that is stopped midway has less left to do.
    large_time_shares: tuple[float, ...] = (0.25, 0.7, 1.3, 0.5)
    lag: float = 0.01  # of a slice; iterations that are further behind give way to the clock, so that it ends cold
    iterations_a_call: int = 1000  # at one temperature: usually about 2 ms
    constrained_iterations_a_call: int = 250
    seconds_between_clock_checks: float = 0.02  # an iteration on a long route can take thousands of times as long
    unit_neighbours: int = 10  # that the unit of temperature is the mean distance to
    unit_sample: int = 700  # customers
    lopsided: float = 10.0  # times its opposite at which a leg is taken for a closed one, and does not set the unit


class PrizeBonus(NamedTuple):
    """Heat makes routes dearer, so a short one that only just pays would be given up, and is hard to find again."""

    share: Curve = ((15, 50), (1.0, 0.0))  # of the temperature, by stops a route; long routes would keep too many
    until: float = 0.9  # of a cooling
    rebuilt_one_in: int = 16  # slices in which declined stops get first routes again, which is slow and seldom pays


class Bundling(NamedTuple):
    """Orders for one address move together. Random cuts let capacity still split an address."""

    cuts: float = 1.0  # for each vehicle that a bundle fills
    cuts_with_unserved: float = 8.0  # smaller pieces pack better
    skipped_rate: float = 0.3  # of slices, where someone is unserved or the partition is small


class Absences(NamedTuple):
    iterations_a_count: int = 20
    temperature: float = 0.5  # cost only guides this search


class WholeRoutes(NamedTuple):
    rate: float = 0.3  # of slices that begin with a new route, where stops differ in worth and some are left out
    slice_share: float = 0.3  # that it may take
    group_sizes: tuple[float, float] = (0.7, 2.5)  # times a usual route's stops that it chooses from
    fewest_stops: int = 20  # that count as a usual route
    opening_rate: float = 0.7  # of a spare vehicle, if there is one, and not that of a route
    iterations_a_stop: int = 60
    victims: int = 3  # the shortest routes, of which one is dissolved
    eliminating_share: float = 0.9  # of its time. The rest is for polishing, without which fewer routes look dearer
    polishing_slices: float = 2.0


class Tolls(NamedTuple):
    # From each share of a slice on, the toll in units of temperature. No plan keeps paying the last.
    schedule: tuple[tuple[float, float], ...] = ((0, 0.2), (0.5, 0.3), (0.8, 0.6), (0.88, 1.5), (0.93, 5), (0.96, 200))
    fewest_missing: float = 0.02  # of the legs to near neighbours; with fewer, tolls gain nothing
    most_missing: float = 0.7  # with more, they cannot be got rid of
    ways_round: int = 4  # near places over which a missing leg's length is estimated
    # The power that the share is raised to, by seconds a customer. A short slice gives more time to the high tolls.
    haste: Curve = ((5e-4, 2e-3), (0.35, 1.0))
    longest_repair: float = 0.3  # seconds, for routes that end on a missing leg after all


SIZES, ADJUSTMENTS, SEEDS, RUIN, INSERTION, TWO_OPT = Sizes(), Adjustments(), Seeds(), Ruin(), Insertion(), TwoOpt()
VEHICLE_SWAPS, TRANSFERS, NEIGHBOURS, COARSENING = VehicleSwaps(), CyclicTransfers(), Neighbours(), Coarsening()
WHOLE_ROUTES = WholeRoutes()
COOLING, PRIZE_BONUS, BUNDLING, ABSENCES, TOLLS = Cooling(), PrizeBonus(), Bundling(), Absences(), Tolls()
