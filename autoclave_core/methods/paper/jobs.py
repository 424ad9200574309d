"""Each cure as the method queues it: how urgent it is, when it may start, and on what."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from autoclave_core.methods.cures import Cure
from autoclave_core.methods.prospects import Prospect
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import to_minute
from autoclave_core.model.plant import Tool


@dataclass(slots=True, eq=False)
class Job:
    cure: Cure
    tools: dict[str, list[Tool]]  # by autoclave, most preferred first; in each, the best tool first
    area: int  # of its smallest tool
    earliest: int
    latest: int  # the last start that keeps its order on time and within the horizon
    pressing: bool  # promised, or already on its tool or out of the freezer
    strands_tool: bool  # a later cure on the same tool can never run, so the tool would never come back
    rank: int = 0  # 0 is the most urgent
    ready: int = 0  # from when the steps before it may run

    def prefer(self, name: str) -> None:
        self.tools = {key: sorted(tools, key=lambda t: t.name != name) for key, tools in self.tools.items()}

    def keep_to(self, name: str) -> None:
        self.tools = {key: [t] for key, tools in self.tools.items() for t in tools if t.name == name}


def jobs_of(
    timing: Timing, cures: Sequence[Cure], prospects: Sequence[Prospect], promised: Collection[tuple[str, int]]
) -> dict[int, Job]:
    """The cures that could be planned, by index."""
    demand = Counter(tool for cure in cures for tool in cure.tools)
    jobs: dict[int, Job] = {}
    for cure in reversed(cures):
        prospect, following = prospects[cure.index], None if cure.last else jobs.get(cure.index + 1)
        if prospect.never:
            continue
        tools = _tools_by_autoclave(timing, prospect, None if cure.closes else following, demand)
        jobs[cure.index] = Job(
            cure,
            tools,
            area=min(timing.plant.tools[tool].area_mm2 for tool, _ in prospect.fits),
            earliest=prospect.earliest,
            latest=_latest_start(timing, cure, following),
            pressing=cure.key in promised or cure.under_way or cure.laid_up is not None,
            strands_tool=not cure.closes and not cure.under_way and (following is None or following.strands_tool),
        )

    def urgency(job: Job) -> tuple[int, ...]:
        cure = job.cure
        return cure.key not in promised, not job.pressing, job.strands_tool, cure.order.priority, job.latest, -job.area

    for rank, job in enumerate(sorted(reversed(jobs.values()), key=urgency)):
        job.rank = rank
    return jobs


def _tools_by_autoclave(
    timing: Timing, prospect: Prospect, next_on_tool: Job | None, demand: Counter[str]
) -> dict[str, list[Tool]]:
    fits = prospect.fits
    if next_on_tool:
        lasting = {tool.name for tools in next_on_tool.tools.values() for tool in tools}
        fits = tuple(fit for fit in fits if fit[0] in lasting) or fits
    choices: dict[str, list[Tool]] = {}
    for tool, autoclave in fits:
        choices.setdefault(autoclave, []).append(timing.plant.tools[tool])
    for tools in choices.values():
        tools.sort(key=lambda tool: (tool.area_mm2, demand[tool.name]))
    return choices


def _latest_start(timing: Timing, cure: Cure, following: Job | None) -> int:
    if following:
        next_step = timing.around(following.cure, following.latest).begins
    elif cure.order.due:
        next_step = to_minute(cure.order.due) + timing.transfer
    else:
        return timing.end - cure.minutes
    if cure.after:
        next_step = timing.backward(cure.after, next_step)[0][0]
    return min(next_step - timing.transfer, timing.end) - cure.minutes
