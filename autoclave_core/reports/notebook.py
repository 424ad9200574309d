"""The notebook that a report runs, and the values that it is given."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from autoclave_core.arguments import one_of
from autoclave_core.engine.solve import METHODS
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.planning import REPEATABLE_ITERATIONS, budget
from autoclave_core.reports.parameters import assignments_in, refuse_unknown
from autoclave_core.resources import NOTEBOOKS

BUNDLED = {"plan": "plan_report.ipynb", "study": "study.ipynb"}

# The parameters that the command's own arguments set.
FLAGS = {
    "plant_path": "PLANT",
    "settings": "--set",
    "method": "--method",
    "seconds": "--seconds",
    "iterations": "--iterations",
    "seed": "--seed",
    "workers": "--workers",
    "from_plan": "--from-plan",
    "freeze_until": "--freeze-until",
    "pin": "--pin",
    "roll": "--roll",
    "actuals": "--actuals",
}


@dataclass(frozen=True)
class Notebook:
    name: str  # a key of BUNDLED, or the path as it was given
    path: Path
    defaults: dict[str, Any]

    def completed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given parameters, checked, with all that decides the plan spelt out so that the run can be repeated."""
        from autoclave_core.comparison.experiment import STUDY_ITERATIONS

        # Any notebook that starts from an earlier plan can be told what ran.
        accepted = [*self.defaults, "actuals"] if "from_plan" in self.defaults else list(self.defaults)
        for name in given:
            if name in FLAGS and name not in accepted:
                raise InputError(Message("report.flag_unused", flag=FLAGS[name], notebook=self.path.name, name=name))
        refuse_unknown(given, accepted)
        if given.get("settings") and isinstance(self.defaults["settings"], dict):
            given = {**given, "settings": {**self.defaults["settings"], **given["settings"]}}
        values = {**self.defaults, **given}
        seconds = given.get("seconds")
        iterations = given.get("iterations")
        if seconds is None and iterations is None:
            iterations = values.get("iterations") or (
                STUDY_ITERATIONS if self.name == "study" else REPEATABLE_ITERATIONS
            )
        limits = budget(seconds, iterations, values.get("seed") or 0, values.get("workers"))
        one_of("method", given.get("method", METHODS[0]), METHODS)
        spelt_out = {"method": values.get("method"), "seed": limits.seed, "workers": limits.workers}
        if "iterations" in self.defaults:
            spelt_out |= {"seconds": limits.seconds, "iterations": limits.iterations}
        return {**given, **{name: value for name, value in spelt_out.items() if name in self.defaults}}


def load_notebook(name: str) -> Notebook:
    """Read as plain JSON, so that bad input is found before the slow import of nbformat."""
    path = NOTEBOOKS / BUNDLED[name] if name in BUNDLED else Path(name)
    if not path.is_file():
        raise InputError(Message("report.no_notebook", name=name, bundled=list(BUNDLED)))
    try:
        cells = json.loads(path.read_bytes())["cells"]
        sources = ["".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
    except (ValueError, AttributeError, TypeError, KeyError):
        raise InputError(Message("report.not_a_notebook", path=str(path))) from None
    defaults = assignments_in(sources[0]) if sources else {}
    if "plant_path" not in defaults:
        raise InputError(Message("report.no_parameters", path=str(path)))
    return Notebook(name, path, defaults)
