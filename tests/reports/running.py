from dataclasses import replace
from itertools import pairwise

import pytest

from autoclave_core.cli import main
from autoclave_core.engine.model.plant import Shift
from tests.support.builders import job

NAMES = ("=1+1", "</script><i>x", "机翼蒙皮")


def crew_job(name, *size, crew="", people=1, parts_per_tool=1, **more):
    """A job whose layup and demould are this crew's, and whose tool holds so many parts."""
    made = job(name, *size, **more)
    layup, cure, demould = made.route
    staffed = {"crew": crew, "people": people}
    steps = replace(layup, **staffed), replace(cure, parts_per_tool=parts_per_tool), replace(demould, **staffed)
    return made._replace(route=steps)


def crew_shifts(crew, people, *hours):
    """Every day, from each of the hours to the next."""
    return [Shift(day, a * 60, b * 60, crew, people) for day in range(7) for a, b in pairwise(hours)]


def autoclave(*arguments):
    """The command's exit status."""
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code
