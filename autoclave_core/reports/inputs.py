"""The copy of its inputs that lets a report be repeated after the originals have moved on."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError

FOLDER = "inputs"
PATH_PARAMETERS = ("plant_path", "plan_path", "from_plan")


def read_inputs(parameters: Mapping[str, Any]) -> tuple[dict[str, bytes], dict[str, str]]:
    """The files that the parameters name, by their place in the report; and the parameters that lead there."""
    from autoclave_core.io.plant.reader import source_files

    files, places = {}, {}
    for name in filter(parameters.get, PATH_PARAMETERS):
        source = Path(parameters[name]).expanduser()
        if name == "plant_path":
            # The plant's name is that of its folder or workbook, so the copy keeps it.
            places[name], paths = (
                f"{FOLDER}/plant/{(source.resolve() if source.is_dir() else source).name}",
                source_files(source),
            )
        elif source.is_dir():
            places[name], paths = f"{FOLDER}/{name}", [*source.glob("*.csv"), *source.glob("summary.json")]
        else:
            raise InputError(f"{source} is not a plan's folder.")
        for path in paths:
            files[f"{places[name]}/{path.relative_to(source).as_posix()}" if source.is_dir() else places[name]] = (
                path.read_bytes()
            )
    return files, places


def write_inputs(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def write_inputs_of(plan: Plan, folder: Path) -> dict[str, str]:
    """For a plan in hand, whose plant may differ from any file. Returns the parameters that lead to the copies."""
    from autoclave_core.io.plant.writer import write_plant

    name = re.sub(r"[^\w -]", "_", plan.plant.name).strip()[:60] or "plant"
    places = {"plant_path": f"{FOLDER}/plant/{name}", "plan_path": f"{FOLDER}/plan_path"}
    plan.write(folder / places["plan_path"])
    write_plant(plan.plant, folder / places["plant_path"])
    return places


def located(parameters: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The parameters of the report in `folder`, with paths that hold wherever they are used."""
    paths = {name: str(folder.absolute() / parameters[name]) for name in filter(parameters.get, PATH_PARAMETERS)}
    return {**parameters, **paths}
