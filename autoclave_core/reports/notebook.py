"""The notebook that a report runs, and the values that it is given."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from autoclave_core.errors import InputError
from autoclave_core.reports.parameters import assignments_in, refuse_unknown
from autoclave_core.resources import NOTEBOOKS

if TYPE_CHECKING:
    from nbformat import NotebookNode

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
}


@dataclass(frozen=True)
class Notebook:
    name: str  # a key of BUNDLED, or the path as it was given
    path: Path
    content: NotebookNode
    defaults: dict[str, Any]

    def completed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given parameters, checked, with all that decides the plan spelt out so that the run can be repeated."""
        from autoclave_core.planning import METHODS, REPEATABLE_ITERATIONS, budget
        from autoclave_core.study.comparison.experiment import STUDY_ITERATIONS

        for name in given:
            if name in FLAGS and name not in self.defaults:
                raise InputError(f"{FLAGS[name]} does not apply to {self.path.name}: it has no parameter {name}.")
        refuse_unknown(given, self.defaults)
        values = {**self.defaults, **given}
        seconds, iterations = given.get("seconds"), given.get("iterations")
        if seconds is None and iterations is None:
            iterations = values.get("iterations") or (
                STUDY_ITERATIONS if self.name == "study" else REPEATABLE_ITERATIONS
            )
        limits = budget(seconds, iterations, values.get("seed") or 0, values.get("workers"))
        if given.get("method", METHODS[0]) not in METHODS:
            raise InputError(f"There is no method {given['method']!r}; choose {' or '.join(METHODS)}.")
        spelt_out = {"method": values.get("method"), "seed": limits.seed, "workers": limits.workers}
        if "iterations" in self.defaults:
            spelt_out |= {"seconds": limits.seconds, "iterations": limits.iterations}
        return {**given, **{name: value for name, value in spelt_out.items() if name in self.defaults}}


def load_notebook(name: str) -> Notebook:
    import nbformat

    path = NOTEBOOKS / BUNDLED[name] if name in BUNDLED else Path(name)
    if not path.is_file():
        raise InputError(f"There is no notebook {name}; give {', '.join(BUNDLED)} or the path of an .ipynb file.")
    try:
        content = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        cells = [cell for cell in content.cells if "parameters" in cell.metadata.get("tags", ())]
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a Jupyter notebook.") from None
    defaults = assignments_in(cells[0].source) if cells else {}
    if "plant_path" not in defaults:
        raise InputError(f'{path} needs a cell with the tag "parameters" that holds the line: plant_path = ""')
    return Notebook(name, path, content, defaults)
