"""The copy of its inputs that lets a report be repeated after the originals have moved on."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import source_files
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.schema.plan import MESSAGES_FILE, SUMMARY_FILE
from autoclave_core.messages import Message

FOLDER = "inputs"
PATH_PARAMETERS = ("plant_path", "plan_path", "from_plan", "actuals")
PLANNED_PLANT = "planned_plant"  # in a report: the plant with its settings and work in progress, as the plan saw it
_OF_PLAN = ("*.csv", SUMMARY_FILE, MESSAGES_FILE, f"{PLANNED_PLANT}/*.csv")


def read_inputs(parameters: Mapping[str, Any]) -> tuple[dict[str, bytes], dict[str, str]]:
    """The files that the parameters name, by their place in the report; and the parameters that lead there."""
    files: dict[str, bytes] = {}
    places = {}
    for name in filter(parameters.get, PATH_PARAMETERS):
        source = Path(parameters[name]).expanduser()
        if name in ("plant_path", "actuals"):
            # A plant's name is that of its folder or workbook, so the copy keeps it.
            own_name = (source.resolve() if source.is_dir() else source).name
            places[name] = f"{FOLDER}/{name.removesuffix('_path')}/{own_name}"
            alone = name == "actuals" and source.is_file()
            contents = {source.name: source.read_bytes()} if alone else source_files(source)
        elif source.is_dir():
            places[name] = f"{FOLDER}/{name}"
            paths = [path for pattern in _OF_PLAN for path in source.glob(pattern)]
            contents = {path.relative_to(source).as_posix(): path.read_bytes() for path in paths}
        else:
            raise InputError(Message("report.not_a_plan", path=str(source)))
        # A workbook's mapping lies beside it.
        home = places[name] if source.is_dir() else places[name].rpartition("/")[0]
        files |= {f"{home}/{file}": content for file, content in contents.items()}
    return files, places


def write_inputs(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def write_inputs_of(plan: Plan, folder: Path) -> dict[str, str]:
    """For a plan in hand, whose plant may differ from any file. Returns the parameters that lead to the copies."""
    name = re.sub(r"[^\w -]", "_", plan.plant.name).strip()[:60] or "plant"
    places = {"plant_path": f"{FOLDER}/plant/{name}", "plan_path": f"{FOLDER}/plan_path"}
    plan.write(folder / places["plan_path"])
    write_plant(plan.plant, folder / places["plant_path"])
    return places


def located(parameters: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The parameters of the report in `folder`, with paths that hold wherever they are used."""
    paths = {name: str(folder.absolute() / parameters[name]) for name in filter(parameters.get, PATH_PARAMETERS)}
    return {**parameters, **paths}
