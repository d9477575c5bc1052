"""A log of the rows and passengers that an import drops, and why."""

from dataclasses import dataclass, field
from typing import NamedTuple

ALERT_SHARE = 0.05  # a larger share is announced before anything else


class _DroppedTraffic(NamedTuple):
    what: str
    cause: str
    passengers: float  # a day
    advice: str


@dataclass
class DropLog:
    """What an import has dropped so far.

    An entry is a finished sentence, or a count of passengers. A count is put into words last, when
    the total is known and it can be given as a share.
    """

    entries: list[str | _DroppedTraffic] = field(default_factory=list)
    uncounted: list[str] = field(default_factory=list)  # serious losses of an unknown size

    def note(self, sentence: str) -> None:
        """Record something that was left out, but cost no passengers that can be counted."""
        self.entries.append(sentence)

    def add(self, what: str, cause: str, passengers: float, advice: str = "") -> None:
        """Record lost passengers. `cause` is a few words for the summary."""
        self.entries.append(_DroppedTraffic(what, cause, passengers, advice))

    def sentences(self, kept: float) -> list[str]:
        """Every entry in words, given the passengers a day that were kept."""
        total = kept + sum(self._by_cause().values())
        return [
            entry
            if isinstance(entry, str)
            else f"{entry.what}: {entry.passengers:,.1f} passengers a day, or"
            f" {_percent(entry.passengers / (total or 1))} of all. {entry.advice}".rstrip()
            for entry in self.entries
        ]

    def alerts(self, kept: float) -> list[str]:
        """Summaries to show first: of a total loss above `ALERT_SHARE`, and of uncounted losses."""
        causes = self._by_cause()
        total = kept + sum(causes.values())
        if 1 - kept / total <= ALERT_SHARE:
            return self.uncounted
        largest = sorted(causes, key=causes.__getitem__, reverse=True)
        parts = ", ".join(f"{_percent(causes[cause] / total)} {cause}" for cause in largest)
        detail = f": {parts}" if len(causes) > 1 else f", all {largest[0]}"
        lost = f"{_percent(1 - kept / total)} of the passengers were dropped{detail}."
        return [lost, *self.uncounted]

    def _by_cause(self) -> dict[str, float]:
        causes: dict[str, float] = {}
        for entry in self.entries:
            if not isinstance(entry, str):
                causes[entry.cause] = causes.get(entry.cause, 0.0) + entry.passengers
        return causes


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"
