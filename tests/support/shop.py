"""Additions to the tiny plants of `tests.support.builders`."""

from dataclasses import replace

from autoclave_core.engine.model.plant import Shift


def with_cure(each, **fields):
    layup, cure, demould = each.route
    return each._replace(route=(layup, replace(cure, **fields), demould))


def crew_of(people):
    """Round the clock."""
    return [Shift(day, 0, 0, people=people) for day in range(7)]
