"""What the picture and the page have in common."""

from corc_core.model.instance import Instance

# No red: that is kept for unserved stops.
ROUTE_COLOURS = (
    "#2563eb",
    "#e08a00",
    "#0d9468",
    "#9333ea",
    "#0ea5c6",
    "#92561f",
    "#d65db1",
    "#6ba312",
    "#3b3a9e",
    "#b8a200",
    "#5f7488",
)
UNSERVED_COLOUR = "#dc2626"
INK = "#17202c"
MUTED_INK = "#5d6878"
SCHEMATIC_NOTE = "Positions are schematic: they are estimated from the distance matrix."
# Past this many routes, the legs to and from the depot would cover everything else.
MAX_ROUTES_WITH_DEPOT_LEGS = 100


def route_colour(index: int) -> str:
    return ROUTE_COLOURS[index % len(ROUTE_COLOURS)]


def depot_leg_opacity(routes: int) -> float:
    return min(max(8 / max(routes, 1), 0.2), 1)


def counted(count: int, noun: str) -> str:
    """`1 stop`, `2,000 stops`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def title_of(instance: Instance) -> str:
    return instance.name or "Delivery plan"


def in_metres(instance: Instance) -> bool:
    """A user's own matrix may be in any unit, even beside latitudes and longitudes."""
    return instance.geographic and instance.matrix is None
