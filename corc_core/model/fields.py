"""How a field of an instance, a vehicle, a clock or a method is declared.

A declaration is an annotation, such as `max_wait: Annotated[float, Field(Unit.DURATION)] = math.inf`. Validation,
lowering, the codecs, the capabilities, bundling and the choice of kernel all read it. The defaults are the safe ones:
a new field is a constraint that OR-Tools refuses and that keeps orders from being bundled.
"""

import dataclasses
import math
from dataclasses import KW_ONLY, dataclass
from enum import Enum, StrEnum, auto
from numbers import Integral, Real
from types import NoneType
from typing import Any, get_args

from corc_core.errors import InputError
from corc_core.limits import MAX_MAGNITUDE


class Unit(StrEnum):
    """What a number measures. Moments and durations are in the clock's unit, and an hour is 3,600 of those."""

    NUMBER = auto()
    COUNT = auto()  # a whole number
    LOAD = auto()
    DISTANCE = auto()
    MOMENT = auto()
    DURATION = auto()
    MONEY = auto()
    PER_DISTANCE = auto()
    PER_HOUR = auto()


class Role(Enum):
    """What a field means for the search. The last three are rules: a server that lacks one refuses the job."""

    LABEL = auto()  # names, counts or describes; no route depends on it
    BASIC = auto()  # part of the capacitated problem, which every kernel solves
    TRAVEL = auto()  # changes the legs, or what they cost, and needs no other kernel
    MODIFIER = auto()  # matters only beside a constraint, as service durations do beside windows
    CONSTRAINT = auto()  # needs the constrained kernels


class Bundling(Enum):
    """What becomes of a field when the orders for one address are searched as one stop."""

    NEVER = auto()  # they must stay apart
    UNAFFECTED = auto()  # the bundle has its first order's value
    EQUAL = auto()  # only orders with the same value are bundled
    SUM = auto()
    MAX = auto()


@dataclass(frozen=True)
class Field:
    """One field's declaration. A field with no `unit` is not a number, or not just one."""

    unit: Unit | None = None
    low: float = 0
    high: float = MAX_MAGNITUDE
    _: KW_ONLY
    above: bool = False  # whether `low` itself is out of range
    choices: tuple[str, ...] = ()
    blank: float = 0  # the value of a stop or vehicle without this rule; a default that is a number overrides it
    role: Role = Role.CONSTRAINT
    timed: bool = False  # whether it needs a clock; true for every unit of time
    bundling: Bundling = Bundling.NEVER
    ortools: bool = False  # whether the OR-Tools solver honours it
    column: str = ""  # its name in the solvers' table of vehicles, if that differs
    text: str = ""  # what messages call it
    # `declared` fills these in from the class.
    name: str = ""
    default: Any = None
    optional: bool = False

    @property
    def is_rule(self) -> bool:
        return self.role not in (Role.LABEL, Role.BASIC)

    def is_set(self, value: Any) -> bool:
        """Whether `value` is other than the default."""
        return value is not self.default and (self.default is None or bool(value != self.default))

    def check(self, value: Any, name: str = "") -> None:
        """Raises `InputError` unless `value` is one of the choices, or a number in range."""
        name = name or (self.name if self.is_rule else self.text or self.name)
        if value is None and self.optional:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{name} must be one of {', '.join(self.choices)}, not {value!r}")
        if self.unit and not self._accepts(value):
            shown = value if isinstance(value, Real) else repr(value)
            raise InputError(f"{name} must be {self.range_text}, not {shown}")

    @property
    def range_text(self) -> str:
        """Such as "from 0 to 100"."""
        whole, unbounded = "a whole number " * (self.unit == Unit.COUNT), self.high == math.inf
        if self.above:
            return f"{whole}above {self.low:.0f}" + ("" if unbounded else f" and at most {self.high:g}")
        return f"{whole}from {self.low:g} " + ("up" if unbounded else f"to {self.high:g}")

    def _accepts(self, value: Any) -> bool:
        if self.unit == Unit.COUNT and not isinstance(value, Integral):
            return False
        try:
            in_range = (self.low < value if self.above else self.low <= value) and value <= self.high
            return bool(in_range or value == self.blank == math.inf)
        except (TypeError, ValueError):
            return False


def declared(cls: Any) -> tuple[Field, ...]:
    """The declarations of a dataclass's fields, each with its name and default."""
    found = []
    for each in dataclasses.fields(cls):
        if not isinstance(field := (get_args(each.type) or [None])[-1], Field):
            raise TypeError(f"{cls.__name__}.{each.name} must be declared as Annotated[type, Field(...)]")
        default = each.default_factory() if callable(each.default_factory) else each.default
        facts: dict[str, Any] = {
            "default": default,
            "optional": NoneType in get_args(get_args(each.type)[0]),
            "blank": default if isinstance(default, Real) else field.blank,
            "timed": field.timed or field.unit in (Unit.MOMENT, Unit.DURATION, Unit.PER_HOUR),
        }
        found.append(dataclasses.replace(field, name=each.name, **facts))
    return tuple(found)


def check_fields(owner: object, fields: tuple[Field, ...]) -> None:
    """Raises `InputError` for the first of `owner`'s fields that is out of its range."""
    for field in fields:
        if (value := getattr(owner, field.name)) is not field.default:
            field.check(value)


def basic(unit: Unit | None = None, *limits: float, **facts: Any) -> Field:
    """A field of the capacitated problem."""
    return supported(unit, *limits, role=Role.BASIC, **facts)


def label(unit: Unit | None = None, *limits: float, **facts: Any) -> Field:
    """A field that no route depends on."""
    return supported(unit, *limits, role=Role.LABEL, **facts)


def supported(unit: Unit | None = None, *limits: float, **facts: Any) -> Field:
    """A field that both solvers honour and, unless `facts` say otherwise, that bundling does not affect."""
    return Field(unit, *limits, **{"ortools": True, "bundling": Bundling.UNAFFECTED, **facts})
