"""Step 1: match the orders to the plant's fixed packages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from autoclave_core.methods.paper.jobs import Job
from autoclave_core.model.plant import Package


@dataclass(frozen=True)
class Match:
    """One filling of a fixed package; a package is filled as often as there are orders for it."""

    package: Package
    jobs: list[Job]  # the most urgent first
    missing: list[str]  # parts with no order to fill their place


def match_packages(packages: Sequence[Package], jobs: Iterable[Job]) -> tuple[list[Match], list[Job]]:
    """The filled packages in the order of planning, and the loose jobs."""
    packages_of: dict[str, list[Package]] = defaultdict(list)
    for package in packages:
        for part in dict.fromkeys(place.part for place in package.places):
            packages_of[part].append(package)
    queue = sorted(jobs, key=lambda job: job.rank)
    remaining: dict[str, list[Job]] = defaultdict(list)
    for job in queue:
        remaining[job.cure.order.part].append(job)

    matches, loose = [], []
    for job in queue:
        part = job.cure.order.part
        if job not in remaining[part][:1]:
            continue
        fillings = [_fill(package, job, remaining) for package in packages_of[part] if _suits(job, package)]
        if match := max(fillings, key=lambda filling: len(filling.jobs), default=None):
            matches.append(match)
        else:
            loose.append(job)
        for taken in match.jobs if match else [job]:
            remaining[taken.cure.order.part].remove(taken)

    as_read = {package.name: position for position, package in enumerate(packages)}
    matches.sort(key=lambda m: (not m.jobs[0].pressing, m.jobs[0].cure.order.priority, as_read[m.package.name]))
    for match in matches:
        for job, place in zip(match.jobs, match.package.places, strict=False):
            place = next(place for place in match.package.places if place.part == job.cure.order.part)
            if place.tool:
                job.prefer(place.tool)
    return matches, loose


def _suits(job: Job, package: Package) -> bool:
    return package.autoclave in job.tools and not job.strands_tool


def _fill(package: Package, first: Job, remaining: dict[str, list[Job]]) -> Match:
    jobs: list[Job] = []
    missing = []
    for place in package.places:
        for job in remaining[place.part]:
            if job.cure.program == first.cure.program and _suits(job, package) and job not in jobs:
                jobs.append(job)
                break
        else:
            missing.append(place.part)
    return Match(package, sorted(jobs, key=lambda job: job.rank), missing)
