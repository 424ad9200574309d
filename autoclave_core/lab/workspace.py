"""A user's working folder: notebooks, example plants and blank templates."""

import os
from pathlib import Path

from autoclave_core import resources
from autoclave_core.io.atomic import check_destination, write_file, write_files
from autoclave_core.io.ownership import ours
from autoclave_core.io.plant.template import write_template
from autoclave_core.messages import LANGUAGES

PANEL_NOTEBOOK = "planning_panel.ipynb"
PLANTS = "plants"
PLANS = "plans"
TEMPLATES = {"en": "templates/plant_template.xlsx", "zh": "templates/plant_template_zh.xlsx"}
FIRST_PLANT = "crewed_shop"
_LANGUAGE_FILE = "language.txt"


def is_workspace(folder: Path) -> bool:
    return (folder / PANEL_NOTEBOOK).is_file() and (folder / PLANTS).is_dir()


def example_plants() -> list[Path]:
    return sorted(path for path in resources.EXAMPLES.iterdir() if path.is_dir() or path.suffix == ".xlsx")


def language_of(folder: Path) -> str | None:
    """The language that was last chosen for the folder."""
    path = folder / _LANGUAGE_FILE
    language = path.read_text(encoding="utf-8-sig", errors="replace").strip() if path.is_file() else None
    return language if language in LANGUAGES else None


def set_up(folder: Path, language: str | None = None) -> list[Path]:
    """Add whatever the folder lacks, and return what was added. A notebook that was never edited is kept up to date.

    A plant counts as one item: a table that the user took out of an example must not come back.
    """

    def lacks(name: str) -> bool:
        return not os.path.lexists(folder / name)

    if not is_workspace(folder):
        check_destination(folder, ())
    notebooks = _notebooks(language or language_of(folder) or "en")
    outdated = {name for name in ours(folder, notebooks) if (folder / name).read_bytes() != notebooks[name]}
    files = {name: content for name, content in notebooks.items() if lacks(name) or name in outdated}
    if not is_workspace(folder) and lacks(resources.CHOICE_FILE):
        files[resources.CHOICE_FILE] = f"{PLANTS}/{FIRST_PLANT}\n".encode()
    added = list(files)
    for plant in example_plants():
        if lacks(name := f"{PLANTS}/{plant.name}"):
            added.append(name)
            for path in filter(Path.is_file, (plant, *plant.rglob("[!.]*"))):
                files[f"{PLANTS}/{path.relative_to(resources.EXAMPLES).as_posix()}"] = path.read_bytes()
    if files:
        write_files(folder, files)
    for template_language, name in TEMPLATES.items():
        if lacks(name):
            write_template(folder / name, template_language)
            added.append(name)
    if language and language != language_of(folder):
        write_file(folder / _LANGUAGE_FILE, f"{language}\n".encode(), force=True)
    return [folder / name for name in added]


def _notebooks(language: str) -> dict[str, bytes]:
    import nbformat

    from autoclave_core.io.notebooks import translated

    paths = sorted(resources.NOTEBOOKS.glob("*.ipynb"))
    return {path.name: f"{nbformat.writes(translated(path, language))}\n".encode() for path in paths}
