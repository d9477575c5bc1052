"""Runs of whole scenarios side by side, which may differ in anything.

Two rules keep the comparison honest. Figures in unlike units never share a row. And one case is set
against another only if both start from the same market, since otherwise the difference is that of
their data and not of their policies.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from network.errors import counted
from scenarios.results import labels
from scenarios.results.comparison import MAX_COLUMNS, Comparison, in_parts
from scenarios.results.run import Run
from scenarios.results.sentences import stated_changes

KEY = "scenario"
_TRAFFIC = "passengers", "mean_fare"


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioComparison(Comparison):
    """A run of each scenario, under its case's name."""

    @property
    def title(self) -> str:
        """What figures and the report are headed with."""
        return f"Comparing {joined(list(self.runs))}"

    def setting(self, case: str) -> str:
        """A case is known by its name alone."""
        return case

    @cached_property
    def markets(self) -> list[dict[str, Run]]:
        """The runs, in groups that start from the same market."""
        groups: list[dict[str, Run]] = []
        for case, run in self.runs.items():
            group = next((x for x in groups if _same_market(next(iter(x.values())), run)), None)
            if group is None:
                groups.append({case: run})
            else:
                group[case] = run
        return groups

    @property
    def units(self) -> dict[str, dict[str, str]]:
        """Each case's currency and period, and the unit of its rate."""
        return {
            case: {
                "currency": run.scenario.settings.currency,
                "period": run.scenario.settings.period,
                "rate_unit": labels.unit(run.scenario, "rate"),
            }
            for case, run in self.runs.items()
        }

    @property
    def equilibria(self) -> pd.DataFrame:
        """A row per case with its equilibrium's figures, and their units."""
        return super().equilibria.join(pd.DataFrame(self.units).T)

    @property
    def rounds(self) -> pd.DataFrame:
        """A row per case and round, with the case's units."""
        return super().rounds.join(pd.DataFrame(self.units).T, on=self.key)

    def who_pays(self) -> pd.DataFrame:
        """Each run's `who_pays`, with its units and what its changes are measured from."""
        about = pd.DataFrame(self.units).T.drop(columns="rate_unit")
        about["changes_from"] = [run.baseline.name for run in self.runs.values()]
        return super().who_pays().join(about, on=self.key)

    def table(self, write: Callable[[float | None], str] = labels.number) -> pd.DataFrame:
        """The equilibria as text, and each one's change from its own today.

        A figure has a row for each unit that the cases give it in. Today has a column if all cases
        share it. If all equilibria are the same, the table has the means over the rounds instead.
        """
        scenarios = [run.scenario for run in self.runs.values()]
        most_providers = max(scenarios, key=lambda scenario: len(scenario.providers))
        rate_unit = labels.unit(most_providers, "rate")
        heading = "observed today" if "today" in self.runs else "today"
        todays: dict[tuple[str, str], str] = {}
        levels, changes, means = {}, {}, self.same_equilibrium
        rows: list[tuple[str, str]] = []
        for case, run in self.runs.items():
            figures = self._mean(run) if means else run.summary["equilibrium"]
            today = run.summary.get("today")
            own = labels.figure_table(run.scenario, {"level": figures}, today, ["level"], write)
            alike = {
                labels.label(run.scenario, name): labels.label(most_providers, name)
                for name in ("rate", "ats_return")
                if name != "rate" or labels.unit(run.scenario, name) == rate_unit
            }
            names = list(zip(own.rename(index=alike).index, own["unit"], strict=True))
            rows = _interleaved(rows, names)
            levels[case] = dict(zip(names, own["level"], strict=True))
            if today:
                todays = dict(zip(names, own["today"], strict=True)) | todays
                changes[f"change: {case}"] = dict(zip(names, own["change"], strict=True))
        columns = ({heading: todays} if self._share_today else {}) | levels | changes
        cells = {name: [column.get(row, "–") for row in rows] for name, column in columns.items()}
        index = pd.Index(
            [label for label, _ in rows], name="mean of the rounds" if means else "in equilibrium"
        )
        return pd.DataFrame({**cells, "unit": [unit for _, unit in rows]}, index=index)

    @property
    def findings(self) -> list[str]:
        """What cannot be compared, how like cases differ, what each changes, and how each ended."""
        sentences = list(self._caveats())
        sentences += [
            f"In {case}, t{sentence[1:]}"
            for case, run in self.runs.items()
            for sentence in stated_changes(run.scenario, run.summary["rounds"])
        ]
        if self.same_equilibrium:
            sentences.append(
                "The scenarios do not differ in equilibrium, so the table gives means over rounds"
                f" 0 to {self._horizon}."
            )
            sentences += [self._extremes(case, run) for case, run in self.runs.items()]
        else:
            sentences += [x for market in self.markets for x in self._contrasts(market)]
        sentences += [
            self._against_today(case, run)
            for case, run in self.runs.items()
            if run.summary.get("today") and run.summary["status"] != "collapsed"
        ]
        sentences += [self._ending(case, run) for case, run in self.runs.items()]
        unsolved = [x for x, run in self.runs.items() if "reason" in run.summary["equilibrium"]]
        if unsolved and not self.same_equilibrium:
            sentences.append(f"With no equilibrium, the table is empty for {joined(unsolved)}.")
        return sentences

    def parts(
        self, write: Callable[[float | None], str] = labels.number, most: int = MAX_COLUMNS
    ) -> list[pd.DataFrame]:
        """`table` in parts of at `most` so many columns, each without its empty rows."""
        parts = in_parts(self.table(write), most)
        filled = [part[(part.drop(columns="unit") != "–").any(axis=1)] for part in parts]
        return [part for part in filled if len(part)]

    def _caveats(self) -> Iterator[str]:
        if not self.same_units:
            units = self._each(lambda run: labels.unit(run.scenario, "fees_paid"))
            yield (
                f"The units differ, and nothing is converted: {units}. Figures in unlike units"
                " have rows of their own."
            )
        if len(self.markets) > 1:
            yield (
                f"The scenarios start from different markets: {self._each(_start)}. So their"
                " levels differ for that reason too, and each one's changes are from its own start."
            )
        elif not self._share_today and all(x.summary.get("today") for x in self.runs.values()):
            yield (
                "The scenarios share today's traffic, but assume different costs, charges or demand"
                " behind it. So each one's changes are from its own today."
            )
        if without := [case for case, run in self.runs.items() if not run.summary.get("today")]:
            yield (
                f"There is no today in {joined(without)}, where the route table gives demand"
                " curves. Who pays is measured from round 0 there."
            )

    def _each(self, describe: Callable[[Run], str]) -> str:
        """Such as "EUR per day in a and b; GBP per day in c"."""
        cases: dict[str, list[str]] = {}
        for case, run in self.runs.items():
            cases.setdefault(describe(run), []).append(case)
        return "; ".join(f"{words} in {joined(names)}" for words, names in cases.items())

    def _contrasts(self, market: dict[str, Run]) -> Iterator[str]:
        """Each case that has an equilibrium, against the first that has one in the same market."""
        solved = [case for case in market if "reason" not in market[case].summary["equilibrium"]]
        for case in solved[1:]:
            first, run = solved[0], market[case]
            best, base = (x.summary["equilibrium"] for x in (run, market[first]))
            if _agree(best, base, [*_TRAFFIC, *labels.ACTORS.values()]):
                yield f"The equilibrium of {case} is that of {first}. {self._extremes(case, run)}"
            else:
                yield self._contrast(case, run, first, market[first])

    @property
    def _share_today(self) -> bool:
        first, *others = (run.summary.get("today") for run in self.runs.values())
        names = list(labels.ACTORS.values())
        return len(self.markets) == 1 and all(x and _agree(first, x, names) for x in others)

    def __repr__(self) -> str:
        return f"<Comparison of scenarios: {', '.join(self.runs)}>"


def joined(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _same_market(first: Run, second: Run) -> bool:
    """Whether two runs have the same units and routes today, and the same traffic if observed."""
    runs = first, second
    units = {labels.unit(run.scenario, "fees_paid") for run in runs}
    networks = [run.scenario.todays_network or run.scenario.network for run in runs]
    if len(units) > 1 or set(networks[0].route_names) != set(networks[1].route_names):
        return False
    one, other = (run.summary.get("today") for run in runs)
    return _agree(one, other, _TRAFFIC) if one and other else not (one or other)


def _agree(first: Any, second: Any, names: Sequence[str]) -> bool:
    """Whether two sets of totals have the same figures under these names, but for rounding."""
    dust = labels.dust(first)
    return all(
        math.isclose(
            first[name] or 0.0,
            second[name] or 0.0,
            rel_tol=1e-9,
            abs_tol=dust if name.endswith("_return") else 0.0,
        )
        for name in names
    )


def _start(run: Run) -> str:
    scenario, today = run.scenario, run.summary.get("today")
    routes = counted(len((scenario.todays_network or scenario.network).route_names), "route")
    if not today:
        return routes
    return (
        f"{routes} with {labels.rounded(today['passengers'])} passengers"
        f" {labels.unit(scenario, 'passengers')} at a mean fare of"
        f" {labels.number(today['mean_fare'])} {scenario.settings.currency}"
    )


def _interleaved(rows: list[tuple[str, str]], more: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Merge two lists of (label, unit). A new row follows its namesakes, or else its forerunner."""
    merged, place = list(rows), 0
    for row in more:
        namesakes = [index for index, (label, _) in enumerate(merged) if label == row[0]]
        place = namesakes[-1] + 1 if namesakes else place
        if row not in merged:
            merged.insert(place, row)
            place += 1
    return merged
