"""Read a scenario file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from network.errors import InputError
from network.tables.files import as_utf8, read_bytes
from scenarios.config.settings import FORMAT_VERSION
from scenarios.config.toml_advice import advice
from scenarios.config.toml_text import bare, parsed

MAX_MEGABYTES = 10

_ODD_SPACE = re.compile("[\u00a0\u2000-\u200b\u202f\u3000\ufeff]")
_SHOCK_LIST = re.compile(r"^[ \t]*(shocks)[ \t]*=[ \t]*\[", re.MULTILINE)
_SHOCK_SECTION = re.compile(r"^[ \t]*\[\[[ \t]*shocks[ \t]*\]\]", re.MULTILINE)
_LISTED = "shocks-in-a-list"


def read_toml(path: Path) -> dict[str, Any]:
    """A scenario file's keys, as written."""
    data = read_bytes(path)
    if len(data) > MAX_MEGABYTES * 10**6:
        raise InputError(
            f"{path.name}: too large for a scenario file, whose limit is {MAX_MEGABYTES} MB. "
            "If it is a table, use skytoll import."
        )
    data, assumed = as_utf8(data, path.name)
    text = _with_plain_spaces(data.decode().replace("\r\n", "\n").replace("\r", "\n"))
    try:
        raw = _with_all_shocks(text, path.name)
    except tomllib.TOMLDecodeError as error:
        doubt = f" It was read as {assumed}: if that is wrong, save it as UTF-8." if assumed else ""
        raise InputError(
            f"{path.name}: this is not valid TOML: {error}. {advice(text, str(error))}{doubt}"
        ) from None
    check_version(raw.get("format_version", 1), path.name)
    _check_quoting(raw, path.name)
    return raw


def _with_plain_spaces(text: str) -> str:
    """Text copied from a web page has spaces that TOML refuses. Those in strings stay."""
    syntax = bare(text)
    return _ODD_SPACE.sub(lambda found: found[0] if syntax[found.start()] == "_" else " ", text)


def _with_all_shocks(text: str, name: str) -> dict[str, Any]:
    """Let `[[shocks]]` sections continue a `shocks = [...]`, although TOML does not.

    skytoll 1.0 saved every scenario with such a list, and users add sections to those files.
    """
    syntax = bare(text)
    listed = _SHOCK_LIST.search(syntax)
    if listed and _SHOCK_SECTION.search(syntax, listed.end()):
        raw = parsed(text[: listed.start(1)] + _LISTED + text[listed.end(1) :], name)
        if _LISTED in raw:
            raw["shocks"] = [*raw.pop(_LISTED), *raw["shocks"]]
            return raw
    return parsed(text, name)


def _check_quoting(raw: dict[str, Any], name: str) -> None:
    """Refuse quotations that are valid TOML, and yet cannot mean what their author meant."""
    if dotted := next((key for key in raw if "." in key), None):
        raise InputError(
            f'{name}: "{dotted}" is in quotation marks, which make its dot part of one name. '
            "Remove them, or put the key in its section."
        )
    files = raw.get("network")
    for key, path in files.items() if isinstance(files, dict) else ():
        if isinstance(path, str) and re.search(r"[\b\t\n\f\r]", path):
            raise InputError(
                f"{name}: network.{key} is {path!r}, where TOML takes \\ and the next letter for "
                "a control character. Write the path with / instead."
            )


def check_version(version: Any, name: str) -> None:
    """Refuse what a later release wrote, before its keys can be mistaken for errors."""
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name}: its format_version is {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade skytoll."
        )
