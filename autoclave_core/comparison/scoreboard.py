"""Any plans for one plant, checked and scored alike."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import count

import polars as pl

from autoclave_core.comparison.sentences import against, caveats
from autoclave_core.comparison.tables import comparison_table
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError, Violation
from autoclave_core.manual_plans import ManualResult
from autoclave_core.manual_plans.real_times import RealTimes
from autoclave_core.messages import Message

Entry = Plan | ManualResult


@dataclass(frozen=True)
class Run:
    """One plan under its name. Runs that share a name differ only by their seed."""

    name: str
    plan: Plan
    violations: tuple[Violation, ...]
    doubts: tuple[Violation, ...] = ()
    _: KW_ONLY
    real_times: RealTimes | None = None

    @cached_property
    def scored(self) -> Plan:
        """The plan that is measured: where the period's real times are known, as it would have run."""
        return self.real_times.as_it_would_run(self.plan) if self.real_times else self.plan

    @cached_property
    def cures(self) -> frozenset[tuple[str, int]]:
        return frozenset(self.plan.placement_of)


@dataclass(frozen=True, repr=False)
class Comparison:
    """The first plan is the baseline, against which `findings` measures the others."""

    plant: Plant
    runs: tuple[Run, ...]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(run.name for run in self.runs))

    @cached_property
    def common_cures(self) -> frozenset[tuple[str, int]]:
        """Those that every plan makes, as (order, step)."""
        return frozenset.intersection(*(run.cures for run in self.runs))

    @property
    def same_cures(self) -> bool:
        return all(run.cures == self.common_cures for run in self.runs)

    def table(self, name: str = "totals", *, period: str | None = None) -> pl.DataFrame:
        """`totals`, `runs`, `same_orders` or `periods`. Add `.to_pandas()` for pandas.

        All but `runs` give the mean over a name's seeds. `period` is `day`, `week` or `month`.
        """
        return comparison_table(self, name, period)

    def findings(self) -> list[Message]:
        """The differences from the baseline in sentences, and what keeps them from being like for like."""
        baseline, *others = self.table().to_dicts()
        return [*(against(other, baseline) for other in others), *caveats(self)]

    def __repr__(self) -> str:
        from autoclave_core.views.study.tables import comparison_text

        return comparison_text(self)

    def _repr_html_(self) -> str:
        from autoclave_core.views.study.pages import comparison_html

        return comparison_html(self)


def compare(plant: Plant, plans: Mapping[str, Entry | Sequence[Entry]] | Iterable[Entry]) -> Comparison:
    """Check and score plans against this plant. Plans that break its rules are scored too, and marked.

    `plans` is a list, whose plans are named by their methods, or maps names to plans. A name may map to a list of
    runs with different seeds. A manual plan comes from `complete_manual_plan`.
    """
    runs: list[Run] = []
    for name, entries in (plans if isinstance(plans, Mapping) else _named(plans)).items():
        runs += (_run(plant, str(name), entry) for entry in _listed(entries))
    if not runs:
        raise InputError(Message("study.nothing_to_compare"))
    real_times = RealTimes(plant)
    return Comparison(plant, tuple(replace(run, real_times=real_times) for run in runs))


def _listed(entries: Entry | Iterable[Entry]) -> list[Entry]:
    listed = [entries] if isinstance(entries, str) or not isinstance(entries, Iterable) else list(entries)
    for entry in listed:
        if not isinstance(entry, Entry):
            raise InputError(Message("study.not_a_plan", value=repr(entry)))
    return listed


def _named(entries: Iterable[Entry]) -> dict[str, Entry]:
    named: dict[str, Entry] = {}
    for entry in _listed(entries):
        method = entry.method if isinstance(entry, Plan) else entry.plan.method
        names = (method if number == 1 else f"{method} {number}" for number in count(1))
        named[next(name for name in names if name not in named)] = entry
    return named


def _run(plant: Plant, name: str, entry: Entry) -> Run:
    plan = entry if isinstance(entry, Plan) else entry.plan
    made_for = plan.plant
    if replace(made_for, settings=replace(made_for.settings, keep_packages=plant.settings.keep_packages)) != plant:
        plan = replace(plan, plant=plant, lower_bound=None)  # a bound holds only for the plant that it was made for
    elif isinstance(entry, ManualResult):
        return Run(name, plan, entry.violations, entry.doubts)
    return Run(name, plan, tuple(check(plant, plan)))
