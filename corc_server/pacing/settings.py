"""Every setting of pacing, with its meaning, its unit and the reason for its value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SolverProfile:
    """What suits one solver on one class of problem."""

    partition_size: int
    """The most stops in a partition. Beyond it, a slice takes too long to send, set up and verify."""
    slice_seconds: float
    """A usual slice, in seconds a stop."""
    least_slice_seconds: float
    """The shortest slice, in seconds a stop. Below it, setting up takes too large a share."""
    slice_iterations: float
    """A slice in iterations a stop, where the job's budget is in iterations."""
    tiny_iterations: float
    """A tiny job's slice, which is a whole cooling, in iterations for each pair of customers."""
    tiny_seconds: float
    """The most that such a slice may take, in seconds a pair. It is ample, since a cooling cut short is wasted."""
    iterations_per_second: float
    """The solver's rough speed, which turns a budget in iterations into a starting temperature."""


@dataclass(frozen=True)
class MatrixProfile:
    """What suits slices that first need a travel matrix, whose cost grows with the square of the partition's size."""

    partition_size: int
    """The most stops in a partition."""
    seconds_per_entry: float
    """The shortest slice, in seconds for each entry of the matrix, so that most of it is left for the search."""


@dataclass(frozen=True)
class Settings:
    """How a job is cut into partitions, slices and coolings."""

    # Sizes at which behaviour switches.

    tiny_customers: int = 80
    """Up to here one slice holds a whole cooling, and the job ends once more of them find nothing better."""
    tiny_constrained_customers: int = 40
    """The same under rules, where an iteration takes about five times as long."""
    small_stops: int = 300
    """Up to here a search soon settles on one arrangement of its routes, so the best of a few coolings is safer."""
    large_stops: int = 2_000
    """Above this, a search that is stopped while hot cannot catch up within seconds, so it finishes a plan midway."""
    most_orders_a_stop: int = 40
    """Orders for one address count as one stop in these sizes, but no more than this many do."""

    # Partitions.

    sisr: SolverProfile = SolverProfile(30_000, 60e-6, 25e-6, 40, 45, 2e-3, 700_000)
    """Setting a slice up takes about 5 µs a stop."""
    constrained_sisr: SolverProfile = SolverProfile(5_000, 200e-6, 100e-6, 40, 45, 5e-3, 100_000)
    """Under rules, setting up and verifying both schedule every route."""
    ortools: SolverProfile = SolverProfile(1_000, 1e-3, 1e-4, 0.2, 0.3, 0, 500)
    """OR-Tools builds full matrices, and one of its iterations is a whole descent."""
    sent_matrix: MatrixProfile = MatrixProfile(1_500, 2e-7)
    """The user's own matrix, whose share travels with each slice."""
    computed_matrix: MatrixProfile = MatrixProfile(1_000, 8e-7)
    """Roads, whose matrix the worker computes."""
    fetched_matrix: MatrixProfile = MatrixProfile(400, 8e-6)
    """Roads from an OSRM server, with more places than a process keeps the answers for."""
    least_half: tuple[int, int] = (250, 10)
    """The stops and routes that each partition must have, where every border moves after each slice."""
    least_partition: tuple[int, int] = (1_000, 20)
    """The same where borders move two partitions at a time. In smaller ones, too many good moves would cross one."""
    most_in_lockstep: tuple[int, int] = (64, 300_000)
    """Partitions and stops. Beyond them, everyone would wait too long for the server to verify and cut."""
    fewest_lockstep_rounds: int = 50
    """A short job uses no more processes than the server can feed this many times. Fewer rounds cost more."""
    straggling_share: float = 0.5
    """Of a slice, by which it may be overdue before the others are cut without it."""
    ample_partition_stops: int = 5_000
    """With so many in each, P processes get up to 2P - 1 partitions, so that none waits for a trade."""
    least_joining_share: float = 0.6
    """Of a slice, that must be left for a second process to join it. A shorter search would hardly ever win."""
    least_waiting_share: float = 0.2
    """The same for a partition that waits for its partner's slice, and would otherwise not be searched."""

    # A job with no time limit.

    open_ended_customers: int = 150
    """Up to here it is a series of whole coolings, which ends when they stop gaining."""
    open_ended_iterations: tuple[int, int] = (30, 2)
    """Of each cooling, for each pair of customers: without rules, and with them."""
    least_open_ended_iterations: int = 2_500
    """Fewer would be mostly setting up."""
    open_ended_patience: tuple[tuple[int, ...], tuple[int, ...]] = ((8, 14, 30), (30, 10, 2))
    """Coolings in a row on each process that may gain nothing, by customers. Odd rules can hide a best plan."""
    least_open_ended_gain: float = 1e-3
    """Of the cost. A cooling that gains less has only polished the same routes."""
    open_ended_seconds: float = 1.5
    """What counts as its time limit, where tries at fewer vehicles get a share of that."""

    # Slices.

    shortest_slice: float = 0.02
    """Seconds. A shorter slice would be all messages and setting up."""
    usual_short_slice: float = 0.2
    """Seconds that a small partition's slice lasts, if the job has the time."""
    longest_slice: float = 2.0
    """Seconds. A new job waits for one slice to end, and a lost worker loses one."""
    longest_slice_for_setup: float = 20.0
    """Seconds, for a partition so large that setting it up would take most of the longest slice."""
    rounds: int = 60
    """The slices that each stop should have in a job, since borders move only between slices."""
    rounds_alone: int = 8
    """The same for a small job on one process, which has no borders and nothing to cross."""
    long_cooling_factor: float = 4
    """A long cooling has rounds to spare, so its slices are up to this many times the usual. Setting up counts less."""
    matrix_slice_factor: float = 4
    """A slice with a sent matrix is up to this many times its shortest, so that sending counts less."""
    rounds_with_a_matrix: int = 15
    """The rounds that must be left in a cooling when slices are so lengthened."""
    round_trips_per_slice: int = 12
    """A slice lasts at least this many round trips to its worker, so that a distant one is still over 90% busy."""
    slice_seconds_per_process: float = 0.008
    """A slice lasts at least this long for each process of the pool, so that the server's load levels off."""
    large_pool: int = 300
    """Processes. Beyond them even the longest slice grows with the pool, since each costs the server about 5 ms."""
    slice_jitter: float = 0.3
    """The share by which slices differ in a pool of over two. Equal ones would all report at once, and queue."""
    urgent_paper_slice: float = 0.5
    """Seconds that OR-Tools needs for first routes, under the paper's policy, while other partitions wait for them."""
    last_report_seconds: float = 0.7
    """How long after the time limit a slice's report is still awaited."""
    first_report_seconds: float = 10.0
    """The same for a job on a shared server that has had none, since a busy worker may be slow to begin."""

    # Coolings.

    small_coolings: int = 4
    """How many equal coolings a small job has, if it has the time."""
    least_small_cooling_seconds: float = 3e-5
    """For each pair of its stops. One cooling of that length beats the best of several shorter ones."""
    small_first_progress: float = 0.25
    """The share of its first cooling that a small job without rules skips, to try near the constructed plan first."""
    continued_progress: float = 0.5
    """The share of a cooling that a continued plan skips. More heat would destroy it."""
    cooling_growths: tuple[float, ...] = (10,)
    """Going back from the job's end, each cooling ends this many times as late as the one before it. A hot search has
    no good plan to show, so short coolings precede the main one, which takes nine tenths of the job."""
    midway_cooling_growths: tuple[float, ...] = (2.5, 8)
    """The same for a large job, whose coolings end at a twentieth, at two fifths and at its end. Each reheats fully,
    since one that reheats less keeps the faults of the one before. The price is a main cooling a third shorter."""
    early_cooling_growth: float = 3
    """The same for all earlier coolings: gentle, so that early plans come often."""
    least_midway_seconds: float = 1e-3
    """Solver seconds a stop for a plan midway. A job with less never gets hot enough to need one."""
    least_cooling_seconds_per_stop: float = 5e-5
    """Solver seconds a stop, below which an early cooling would not beat the constructed plan."""
    least_cooling_seconds: float = 0.8
    """Solver seconds in all, likewise."""
    main_cold_share: float = 0.2
    """The most of the main cooling that is spent at the lowest temperature, so that each partition ends cold."""
    early_cold_share: float = 0.4
    """The same for an earlier cooling, in which one round is a larger share."""

    # The last cooling, of a job that is stopped while hot.

    last_cooling_share: float = 0.3
    """Its length, as a share of the time that the job has had."""
    last_cooling_seconds: tuple[float, float] = (0.2, 4.0)
    """Its least and greatest length. A shorter one gains nothing, and whoever stops a job wants a plan within 5 s."""
    last_cooling_grace: float = 0.45
    """Seconds for which its last reports are awaited, within those five."""
    last_cooling_cold_shares: tuple[float, float] = (0.03, 0.2)
    """The least and the most of it that is cold: enough for the partitions that have to wait for a process."""

    # Serving the last customers, and delivering the plan.

    repack_seconds: tuple[float, float] = (3.0, 10.0)
    """A repack takes the first and a second more for each stalled slice, up to the second: early ones are cheap."""
    constrained_repack_share: float = 0.04
    """The share of the time limit for each try at serving more under rules, which can never prove itself futile."""
    fewest_eliminated: int = 30
    """Customers. The search of fewer dissolves routes by itself."""
    eliminating_cost_share: float = 0.05
    """The share of a plan's cost that fixed costs must have for it to be worth trying fewer vehicles."""
    eliminating_stakes: tuple[float, float] = (0.02, 0.08)
    """What one vehicle costs, as a share of the plan. From the second on it outweighs all that the search can gain."""
    eliminating_shares: tuple[tuple[float, float], ...] = ((0.08, 0.5), (0.025, 0.15))
    """At those stakes: the share of the search that the tries get, and that of the time limit that the first may take.
    A long try is worth several short ones, so the later ones get twice that."""
    shortest_elimination: float = 0.05
    """Seconds. A shorter try would be all setting up."""
    eliminating_until: float = 0.7
    """Of the job. A plan with fewer routes needs the rest to become short again."""
    tight_utilisation: float = 0.9
    """Demand over capacity. Under rules, a packing bound is sought only above it: below, load is not the obstacle."""
    delivery_seconds: float = 3e-6
    """Seconds a customer that are held back to fetch and write the plan, where the time limit is a command's own."""
    timetable_delivery_seconds: float = 12e-6
    """The same for a plan with timetables."""


SETTINGS = Settings()
