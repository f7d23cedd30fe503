"""What users can call, as plain data, and the ways in which a later surface falls short of an earlier one."""

import dataclasses
import enum
import importlib
import inspect

import click

import corc

PROGRAMS = {"corc": "corc_client.cli", "corc-server": "corc_server.command", "corc-worker": "corc_worker.command"}
MACHINE_DEFAULTS = ("--state-dir", "--processes")
PROTOCOLS = ("__enter__", "__exit__", "__iter__", "__len__", "__getitem__", "__contains__")


def commands():
    found = {}
    for program, module in PROGRAMS.items():
        root = importlib.import_module(module).command
        family = {f"{program} {name}": each for name, each in getattr(root, "commands", {}).items()}
        found |= {name: _command(each) for name, each in ({program: root} | family).items()}
    return found


def exports():
    found = {}
    for name in corc.__all__:
        value = getattr(corc, name)
        found |= (
            _members(name, value)
            if inspect.isclass(value)
            else {name: _parameters(value) if callable(value) else "attribute"}
        )
    return found


def days_with_rules(root):
    """The instances of the stored jobs and plans that have a clock, rules or roads."""
    inputs, examples = root / "tests" / "inputs", root / "examples"
    return {
        "clock": corc.read_instance(inputs / "clock-stops.csv", fleet=inputs / "clock-fleet.csv", speed=25),
        "rules": corc.read_instance(inputs / "rules-stops.csv", fleet=inputs / "rules-fleet.csv", speed=25),
        "short-day": corc.read_instance(inputs / "clock-stops.csv", capacity=99, speed=25, max_duration="20min"),
        "roads": corc.read_instance(examples / "town.csv", capacity=120, roads=examples / "town.osm.pbf"),
    }


def command_breaks(released, now):
    for name, before in released.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        for key, old in before.items():
            if (new := now[name].get(key)) is None:
                yield f"{name} has lost {key}"
                continue
            if not set(old["choices"]) <= set(new["choices"]) and new["choices"]:
                yield f"{name} {key} has lost a choice"
            if new["required"] > old["required"] or new["multiple"] < old["multiple"]:
                yield f"{name} {key} is stricter"
            yield from (f"{name} {key} has another {fact}" for fact in ("flag", "default") if new[fact] != old[fact])
        yield from (f"{name} now needs {key}" for key in now[name].keys() - before.keys() if now[name][key]["required"])


def export_breaks(released, now):
    for name, before in released.items():
        if name not in now:
            yield f"{name} is gone"
        elif isinstance(before, list) and isinstance(now[name], list):
            yield from (f"{name}: {fault}" for fault in _call_breaks(before, now[name]))
        elif before != now[name]:
            yield f"{name} was {before}, and is {now[name]}"


def _call_breaks(before, now):
    by_name = {parameter["name"]: parameter for parameter in now}
    for old in before:
        if old["kind"].startswith("VAR_"):
            if not any(new["kind"] == old["kind"] for new in now):
                yield f"*{old['name']} is gone"
        elif (new := by_name.pop(old["name"], None)) is None:
            yield f"{old['name']} is gone"
        elif old["kind"] != "KEYWORD_ONLY" and (new["kind"], now.index(new)) != (old["kind"], before.index(old)):
            yield f"{old['name']} has moved"
        elif old["default"] not in (None, new["default"]):
            yield f"{old['name']} has another default"
    needed = [name for name, new in by_name.items() if new["default"] is None and not new["kind"].startswith("VAR_")]
    yield from (f"{name} is now needed" for name in needed)


def _command(command):
    found, arguments = {}, 0
    for parameter in command.params:
        if getattr(parameter, "hidden", False):
            continue
        is_argument = isinstance(parameter, click.Argument)
        arguments += is_argument
        plain = isinstance(parameter.default, str | int | float) and parameter.default is not False
        for key in [f"argument {arguments}"] if is_argument else [*parameter.opts, *parameter.secondary_opts]:
            found[key] = {
                "flag": getattr(parameter, "is_flag", False),
                "required": parameter.required,
                "multiple": parameter.multiple,
                "choices": list(map(str, getattr(parameter.type, "choices", ()))),
                "default": parameter.default if plain and key not in MACHINE_DEFAULTS else None,
            }
    return found


def _members(name, kind):
    if issubclass(kind, enum.Enum):
        return {f"{name}.{member.name}": repr(member.value) for member in kind}
    if issubclass(kind, Exception):
        return {f"{name} is a {base.__name__}": "class" for base in kind.__mro__[:-2]}
    found = {name: _parameters(kind)}
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*dir(kind), *fields}):
        if not member.startswith("_") or member in PROTOCOLS:
            value = None if member in fields else getattr(kind, member)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            found[f"{name}.{member}"] = _parameters(value) if is_method else "attribute"
    return found


def _parameters(function):
    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return repr(value) if value is None or isinstance(value, str | int | float | tuple) else "an object"

    parameters = inspect.signature(function).parameters.values()
    return [{"name": each.name, "kind": each.kind.name, "default": default(each.default)} for each in parameters]
