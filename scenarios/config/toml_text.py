"""Parse TOML within a limit on nesting, beyond which the parser runs out of stack or memory."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from network.errors import InputError

MAX_LEVELS = 32

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"(?<![\w-])(?:[\w-]++[ \t]*+\.[ \t]*+){{{MAX_LEVELS}}}")


def parsed(text: str, name: str) -> dict[str, Any]:
    """The keys in `text`, which errors call `name`. Bad syntax raises `TOMLDecodeError`."""
    if _LONG_DOTTED_KEY.search(bare(text)):  # Its cost in memory grows with its length squared.
        raise too_deep(name)
    try:
        raw = tomllib.loads(text)
    except RecursionError:
        raise too_deep(name) from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:
        raise InputError(f"{name}: a number has thousands of digits. Shorten it.") from None
    check_depth(raw, name)
    return raw


def bare(text: str) -> str:
    """The syntax alone, all in its place: strings become underscores, and comments spaces."""
    return _STRING_OR_COMMENT.sub(
        lambda found: (" " if found[0].startswith("#") else "_") * len(found[0]), text
    )


def check_depth(value: Any, name: str) -> None:
    """Refuse lists and tables that lie too deep within each other."""
    level = [value]
    for _ in range(MAX_LEVELS + 1):
        holders = [item for item in level if isinstance(item, Mapping | list | tuple)]
        if not holders:
            return
        level = [
            x for item in holders for x in (item.values() if isinstance(item, Mapping) else item)
        ]
    raise too_deep(name)


def too_deep(name: str) -> InputError:
    """The refusal for nesting beyond the limit."""
    return InputError(
        f"{name} is nested too deep. The limit is {MAX_LEVELS} levels of brackets or dotted "
        "names, and a scenario needs no more than 4. Remove the others."
    )
