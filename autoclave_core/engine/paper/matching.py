"""Step 1: match the orders to the plant's fixed packages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from autoclave_core.engine.model.plant import Package, PackagePlace
from autoclave_core.engine.paper.jobs import Job


@dataclass(frozen=True)
class Match:
    """One filling of a fixed package."""

    package: Package
    places: dict[Job, PackagePlace]  # the most urgent first
    missing: list[str]  # the parts of the places left empty

    @property
    def lead(self) -> Job:
        return next(iter(self.places))


def match_packages(packages: Sequence[Package], jobs: Iterable[Job]) -> tuple[list[Match], list[Job]]:
    """The filled packages in the order of planning, and the loose jobs. Only a first filling may be incomplete."""
    packages_of: dict[str, list[Package]] = defaultdict(list)
    for package in packages:
        for part in dict.fromkeys(place.part for place in package.places):
            packages_of[part].append(package)
    queue = sorted(jobs, key=lambda job: job.rank)
    unmatched: dict[str, dict[Job, None]] = defaultdict(dict)  # by part, each an ordered set
    for job in queue:
        unmatched[job.cure.order.part][job] = None

    matches = []
    loose = []
    filled = set()
    for job in queue:
        part = job.cure.order.part
        if job not in unmatched[part]:
            continue
        fillings = (_fill(package, job, unmatched) for package in packages_of[part] if _suits(job, package))
        allowed = (match for match in fillings if not match.missing or match.package.name not in filled)
        if match := max(allowed, key=lambda match: len(match.places), default=None):
            matches.append(match)
            filled.add(match.package.name)
        else:
            loose.append(job)
        for taken in match.places if match else [job]:
            del unmatched[taken.cure.order.part][taken]

    as_read = {package.name: position for position, package in enumerate(packages)}
    matches.sort(key=lambda m: (not m.lead.pressing, m.lead.cure.order.priority, as_read[m.package.name]))
    return matches, loose


def _suits(job: Job, package: Package) -> bool:
    return package.autoclave in job.tools and not job.strands_tool


def _fill(package: Package, lead: Job, unmatched: dict[str, dict[Job, None]]) -> Match:
    """Each place goes to the most urgent order that can share a start with those before it, making none late."""
    places: dict[Job, PackagePlace] = {}
    missing = []
    opens = lead.earliest
    closes = max(lead.earliest, lead.latest)
    for place in package.places:
        for job in unmatched[place.part]:
            timely = job.earliest <= closes and not job.late_at(opens)
            if timely and job.cure.program == lead.cure.program and job not in places and _suits(job, package):
                places[job] = place
                opens = max(opens, job.earliest)
                closes = min(closes, max(job.earliest, job.latest))
                break
        else:
            missing.append(place.part)
    return Match(package, dict(sorted(places.items(), key=lambda item: item[0].rank)), missing)
