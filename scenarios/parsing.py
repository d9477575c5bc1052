"""Read a scenario file, apply overrides to it, and explain whatever is wrong with either."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from network.errors import InputError, suggestion
from network.tables.files import as_utf8, read_bytes
from scenarios.settings import FORMAT_VERSION, Section, Settings, ShockSettings


def read_toml(path: Path) -> dict[str, Any]:
    """A scenario file's keys, as written."""
    text = (
        as_utf8(read_bytes(path), path.name)[0].decode().replace("\r\n", "\n").replace("\r", "\n")
    )
    try:
        raw = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name}: this is not valid TOML: {error}. Put text in straight quotation marks, "
            "and write numbers like 1500000.5, with no separators or units."
        ) from None
    check_version(raw.get("format_version", 1), path.name)
    return raw


def check_version(version: Any, name: str) -> None:
    """Refuse what a later release wrote, before its keys can be mistaken for errors."""
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name}: its format_version is {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade skytoll."
        )


def overridden(raw: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each dotted key set. A list is indexed from zero, as in `shocks.0.factor`."""
    result = deepcopy(dict(raw))
    for key, value in overrides.items():
        *parents, last = key.split(".")
        holder: Any = result
        try:
            for part in parents:
                empty: Any = [] if part == "shocks" else {}
                holder = (
                    holder[int(part)]
                    if isinstance(holder, list)
                    else holder.setdefault(part, empty)
                )
            holder[int(last) if isinstance(holder, list) else last] = as_toml(value)
        except (ValueError, IndexError, TypeError, AttributeError):
            raise InputError(
                f"{key}: the scenario has no such entry.{suggestion(key, known_keys())} "
                "Shocks are counted from zero, as in shocks.0.factor."
            ) from None
    return result


def validated(raw: Mapping[str, Any], name: str) -> Settings:
    """The settings, or one error that names the key and what to change."""
    try:
        return Settings.model_validate(raw)
    except ValidationError as error:
        problems = error.errors()
    # A misspelt key also makes its right spelling missing, so unknown keys are told first.
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    raise InputError(f"{name}: {_explain(problem)}")


def key_is_known(key: str, raw: Mapping[str, Any]) -> None:
    """Refuse a key that could not be set in this scenario."""
    known = known_keys()
    if _general(key) not in known and key != "shocks":
        raise InputError(f"{key} is not a known key.{suggestion(key, known)}")
    overridden(raw, {key: 0})


def takes_whole_numbers(key: str) -> bool:
    """Whether a key counts something."""
    return known_keys().get(_general(key)) is int


def _general(key: str) -> str:
    return re.sub(r"^shocks\.\d+\.", "shocks.0.", key)


def known_keys() -> dict[str, Any]:
    """Every dotted key with its type. `shocks.0` stands for any shock."""

    def keys(section: type[Section], prefix: str) -> Iterator[tuple[str, Any]]:
        for name, field in section.model_fields.items():
            kind = field.annotation
            if name == "shocks":
                yield from keys(ShockSettings, "shocks.0.")
            elif isinstance(kind, type) and issubclass(kind, Section):
                yield from keys(kind, f"{name}.")
            else:
                while get_origin(kind) in (Annotated, Union, UnionType):
                    kind = get_args(kind)[0]
                yield prefix + name, kind

    return dict(keys(Settings, ""))


def as_toml(value: Any) -> Any:
    """NumPy numbers, tuples and paths as the TOML types that they stand for."""
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, list | tuple):
        return [as_toml(item) for item in value]
    if isinstance(value, Mapping):
        return {key: as_toml(item) for key, item in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value


def _explain(problem: ErrorDetails) -> str:
    kind, given, limits = problem["type"], problem["input"], problem.get("ctx", {})
    parts = [str(part) for part in problem["loc"]]
    if kind == "extra_forbidden":
        if isinstance(given, dict) and given:
            parts.append(next(iter(given)))
        key = ".".join(parts)
        elsewhere = [known for known in known_keys() if known.endswith(f".{parts[-1]}")]
        near = suggestion(key, elsewhere) or suggestion(key, known_keys())
        near = near or (f" Did you mean {elsewhere[0]!r}?" if elsewhere else " Remove it.")
        return f"{key} is not a known key.{near}"
    key = ".".join(parts[: 3 if parts[0] == "shocks" else 2])
    if kind == "missing":
        return f"{'network.routes' if key == 'network' else key} is missing. Add it."
    if kind == "value_error":
        shown = "" if isinstance(given, dict) else f" is {given!r}, and"
        return f"{key}{shown} {limits['error']}"
    if given != given:
        return f"{key} is nan, and must be a number."
    rule = problem["msg"].replace("Input should", "must").replace("a valid ", "a ")
    rule = rule.replace("a integer", "a whole number").replace("a boolean", "true or false")
    if kind == "model_type":
        rule = f"must be a section, written [{key}]"
    hint = ""
    if abs(limit := limits.get("le", limits.get("ge", 0))) > 1e15:
        rule = f"must be within ±{abs(limit):g}"
    elif limits.get("le", limits.get("lt")) == 1 and 1 < given <= 100:
        hint = f" It is a share: write {given:g}% as {given / 100:g}."
    elif kind == "literal_error":
        hint = suggestion(
            str(given), limits["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        )
    elif key == "calibration.elasticity" and kind == "less_than":
        hint = " Demand falls as fares rise, so write it like -0.8."
    return f"{key} is {given!r}, and {rule}.{hint}"
