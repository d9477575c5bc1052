"""Bring a scenario file of an earlier format version up to date, with the same results."""

from typing import Any

from scenarios.config.settings import MAX_ROUNDS


def migrated(raw: dict[str, Any]) -> dict[str, Any]:
    """In version 1 a price cap fell for ever. A file that says it is of that version keeps that."""
    ats = raw.get("ats")
    if (
        raw.get("format_version") == 1
        and isinstance(ats, dict)
        and ats.get("policy") == "price_cap"
    ):
        return {**raw, "ats": {"cap_rounds": MAX_ROUNDS, **ats}}
    return raw
