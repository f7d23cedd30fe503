"""A picture of the plan."""

import warnings
from typing import Any, BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from corc_client.outputs import style
from corc_client.outputs.figures import cargo, moments
from corc_client.outputs.figures.columns import vehicle_names
from corc_client.outputs.figures.paths import coordinates_of, homes_in_use, layout_of, paths_of
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.figures.streets import CREDIT, streets_of
from corc_client.outputs.picture.labels import Point, place_labels
from corc_client.outputs.picture.streets import corners_of, draw_streets
from corc_client.outputs.style import INK, MUTED_INK, ROUTE_COLOURS, UNSERVED_COLOUR, counted
from corc_client.outputs.text import tidy_numbers
from corc_core.arrays import Floats, Ints
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance

WIDTH, HEIGHT, DOTS_PER_INCH = 10.0, 10.0, 200
MAX_LABELLED_STOPS = 60
MAX_LABELLED_DEPOTS = 30
MAX_ROUTES_IN_LEGEND = 8
MAX_DOTTED_STOPS = 50_000
# Agg slows down and finally gives up on very long paths.
POINTS_PER_PATH = 2_000
# A user's text is shown as typed, whatever it has in it and whatever matplotlibrc says.
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def write_png(plan: Plan, file: BinaryIO) -> None:
    with warnings.catch_warnings():
        # An id in a script that the font lacks is drawn as boxes, which needs no warning for each letter.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        FigureCanvasAgg(draw(plan)).print_png(file, pil_kwargs={"compress_level": 3})  # type: ignore[no-untyped-call]


def draw(plan: Plan) -> Figure:
    figure = Figure(figsize=(WIDTH, HEIGHT), dpi=DOTS_PER_INCH, facecolor="white")
    figure.set_layout_engine("none")
    FigureCanvasAgg(figure)  # Labels are measured on it.
    axes = figure.add_axes((0.085, 0.125, 0.885, 0.785), facecolor="white")
    instance, positions, homes = plan.instance, _positions(plan.instance), homes_in_use(plan)
    drawn = positions[np.r_[: len(instance.demands), homes]]
    streets = streets_of(plan)
    _frame(axes, instance, np.concatenate((drawn, corners_of(plan, streets))) if streets else drawn)
    if streets:
        draw_streets(axes, plan, streets, _line_width(plan))
    _draw_routes(axes, plan, positions)
    _draw_depot_legs(axes, plan, positions)
    depot = _draw_markers(axes, positions[: instance.depots], "s", 9, INK, markeredgecolor="white", zorder=6)
    legend = {"Depot": depot}
    if len(homes):
        size = float(np.clip(40 / len(homes) ** 0.4, 2, 9))
        legend["Home"] = _draw_markers(axes, positions[homes], "^", size, INK, markeredgecolor="white", zorder=6)
    if len(plan.left_out):
        size = float(np.clip(60 / len(plan.left_out) ** 0.4, 0.8, 9))
        halo = {"markeredgecolor": "white", "markeredgewidth": size / 10 if size > 3 else 0}
        legend["Unserved"] = _draw_markers(axes, positions[plan.left_out], "X", size, UNSERVED_COLOUR, zorder=5, **halo)
    labels = _labels(instance, positions, _labelled_rows(instance))
    avoided = drawn if instance.customers <= MAX_LABELLED_STOPS else np.reshape(list(labels), (-1, 2))
    unlabelled = place_labels(axes, labels, avoided, size=8.5, color=INK, zorder=7, **_LITERAL)
    _add_legend(figure, plan, legend)
    title = _shortened(style.title_of(plan.instance), 60)
    figure.text(0.085, 0.958, title, size=16, weight="bold", color=INK, **_LITERAL)
    figure.text(0.085, 0.93, _headline(plan), size=10.5, color=MUTED_INK, **_LITERAL)
    figure.text(0.085, 0.012, _footnote(plan, unlabelled), size=8.5, color=MUTED_INK, **_LITERAL)
    return figure


def _positions(instance: Instance) -> Floats:
    """Latitudes and longitudes are projected around the first depot, which has no seam and works at the poles."""
    if instance.geographic:
        return layout_of(instance) / 1000
    return instance.layout if instance.coordinates is None else coordinates_of(instance)


def _frame(axes: Axes, instance: Instance, positions: Floats) -> None:
    low, high = positions.min(axis=0), positions.max(axis=0)
    centre, box = (low + high) / 2, axes.get_position()
    inches = np.array([box.width * WIDTH, box.height * HEIGHT])
    units_per_inch = max(((high - low) / inches).max() or 0.25, np.abs(centre).max() * 1e-12)
    reach = (0.58 if instance.customers <= MAX_LABELLED_STOPS else 0.52) * inches * units_per_inch
    axes.set_xlim(centre[0] - reach[0], centre[0] + reach[0])
    axes.set_ylim(centre[1] - reach[1], centre[1] + reach[1])
    axes.grid(False)
    axes.spines[:].set_color("#d5dae1")
    axes.tick_params(color="#d5dae1", labelcolor=MUTED_INK, labelsize=8.5)
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 8))
    if instance.coordinates is None:
        axes.set(xticks=[], yticks=[])
    elif instance.geographic:
        origin = "the depot" if instance.depots == 1 else _shortened(instance.id_of(0), 30)
        axes.set_xlabel(f"km east of {origin}", color=MUTED_INK, size=9, **_LITERAL)
        axes.set_ylabel(f"km north of {origin}", color=MUTED_INK, size=9, **_LITERAL)


def _line_width(plan: Plan) -> float:
    return float(np.clip(8 / max(len(plan.tours.stops), 1) ** 0.27, 0.2, 1.8))


def _draw_routes(axes: Axes, plan: Plan, positions: Floats) -> None:
    """A few long broken lines for each colour: an artist for each route would take minutes on a large plan."""
    width = _line_width(plan)
    colours = np.arange(len(plan.tours)) % len(ROUTE_COLOURS)
    for index, colour in enumerate(ROUTE_COLOURS[: len(plan.tours)]):
        tours = plan.tours.where(colours == index).trips
        points = positions[tours.stops].astype(np.float64)
        line = np.insert(points, tours.offsets[1:-1], np.nan, axis=0)
        pieces = [line[start : start + POINTS_PER_PATH + 1] for start in range(0, len(line), POINTS_PER_PATH)]
        if not streets_of(plan):
            axes.add_collection(LineCollection(pieces, colors=colour, linewidths=width, zorder=3), autolim=False)
        # Among very many stops, dots only blur the lines. A route of one stop has no line, though.
        if len(plan.tours.stops) > MAX_DOTTED_STOPS:
            points = points[tours.offsets[:-1][tours.sizes == 1]]
        _draw_markers(axes, points, "o", max(3.4 * width, 0.8), colour, markeredgewidth=0, zorder=4)


def _draw_depot_legs(axes: Axes, plan: Plan, positions: Floats) -> None:
    tours = plan.tours
    if streets_of(plan) or not 0 < len(tours) <= style.MAX_ROUTES_WITH_DEPOT_LEGS:
        return
    paths, instance = paths_of(plan), plan.instance
    routes, terminal = paths.each_stop(np.arange(len(paths))), paths.stops < instance.depots
    terminal |= paths.stops >= len(instance.demands)
    firsts = np.flatnonzero((terminal[:-1] | terminal[1:]) & (routes[:-1] == routes[1:]))
    # Drawn from the stop, so that a leg out and the same leg back have their dashes in the same places.
    ends = np.column_stack((firsts + terminal[firsts], firsts + ~terminal[firsts]))
    legs = LineCollection(
        list(positions[paths.stops[ends]]),
        colors=[style.route_colour(index) for index in routes[firsts].tolist()],
        linewidths=0.7 * _line_width(plan),
        linestyles="dashed",
        alpha=style.depot_leg_opacity(len(tours)),
        zorder=2,
    )
    axes.add_collection(legs, autolim=False)


def _draw_markers(axes: Axes, points: Floats, marker: str, size: float, colour: str, **options: Any) -> Line2D:
    line = Line2D(points[:, 0], points[:, 1], linestyle="", marker=marker, markersize=size, color=colour, **options)
    return axes.add_line(line)


def _labelled_rows(instance: Instance) -> Ints:
    depots = instance.depots if 1 < instance.depots <= MAX_LABELLED_DEPOTS else 0
    customers = instance.customers if instance.customers <= MAX_LABELLED_STOPS else 0
    return np.r_[:depots, instance.depots : instance.depots + customers]


def _labels(instance: Instance, positions: Floats, rows: Ints) -> dict[Point, str]:
    """Stops at one point share a label."""
    at_point: dict[Point, list[str]] = {}
    for place, (x, y) in zip(rows.tolist(), positions[rows].tolist(), strict=True):
        at_point.setdefault((x, y), []).append(instance.id_of(place))
    return {
        point: _shortened(ids[0], 22) + (f" and {len(ids) - 1} more" if len(ids) > 1 else "")
        for point, ids in at_point.items()
    }


def _add_legend(figure: Figure, plan: Plan, markers: dict[str, Line2D]) -> None:
    entries = [
        (label, Line2D([], [], linestyle="", marker=line.get_marker(), color=line.get_color(), markersize=6))
        for label, line in markers.items()
    ]
    if len(plan.tours) <= MAX_ROUTES_IN_LEGEND:
        loads, capacities = (tidy_numbers(amounts[:, 0]) for amounts in (cargo.peaks(plan), cargo.capacities(plan)))
        for index, vehicle in enumerate(vehicle_names(plan)):
            name = f"Vehicle {vehicle}" if vehicle.isdecimal() else _shortened(vehicle, 14)
            line = Line2D([], [], color=style.route_colour(index), linewidth=2.5)
            entries.append((f"{name}: {loads[index]:,}/{capacities[index]:,}", line))
    legend = figure.legend(
        [handle for _, handle in entries],
        [label for label, _ in entries],
        loc="upper left",
        bbox_to_anchor=(0.075, 0.08),
        ncols=5 if len(entries) <= 10 else 6,
        frameon=False,
        fontsize=8.5,
        labelcolor=INK,
        handlelength=1.3,
        columnspacing=1.4,
    )
    for text in legend.get_texts():
        text.set(**_LITERAL)


def _headline(plan: Plan) -> str:
    parts = [counted(plan.instance.customers, "stop"), counted(len(plan.tours), "route")]
    if style.in_metres(plan.instance):
        parts.append(f"{plan.distance / 1000:,.1f} km")
    else:
        parts.append(f"distance {_amount(plan.distance)}")
    if plan.cost != plan.distance:
        parts.append(f"cost {_amount(plan.cost)}")
    if (clock := plan.instance.clock) and clock.in_seconds and len(plan.tours):
        parts.append(" to ".join(moments.for_people(clock, time) for time in schedule_of(plan).span.tolist()))
    parts.append("all served" if plan.full else f"{plan.unserved_count:,} unserved")
    return "  ·  ".join(parts)


def _footnote(plan: Plan, unlabelled: int) -> str:
    notes = [style.SCHEMATIC_NOTE] if plan.instance.coordinates is None else []
    depots = "the depot" if plan.instance.depots == 1 else "the depots"
    if streets_of(plan):
        notes.append(f"Roads {CREDIT}.")
    elif len(plan.tours) > style.MAX_ROUTES_WITH_DEPOT_LEGS:
        notes.append(f"Legs to and from {depots} are not drawn.")
    elif len(plan.tours):
        notes.append(f"Legs to and from {depots} are dashed.")
    if unlabelled:
        notes.append(f"No room for {counted(unlabelled, 'label')}.")
    return " ".join(notes)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"


def _shortened(text: str, length: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= length else text[: length - 1] + "…"
