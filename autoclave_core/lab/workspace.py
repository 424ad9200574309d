"""A user's working folder: notebooks, example plants and blank templates."""

import os
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from autoclave_core import resources
from autoclave_core.errors import InputError
from autoclave_core.io.plant.template import write_template

PANEL_NOTEBOOK = "planning_panel.ipynb"
PLANTS = "plants"
PLANS = "plans"
TEMPLATES = {"en": "templates/plant_template.xlsx", "zh": "templates/plant_template_zh.xlsx"}


def is_workspace(folder: Path) -> bool:
    return (folder / PANEL_NOTEBOOK).is_file() and (folder / PLANTS).is_dir()


def example_plants() -> list[Path]:
    return sorted(path for path in resources.EXAMPLES.iterdir() if path.is_dir() or path.suffix == ".xlsx")


def set_up(folder: Path) -> list[Path]:
    """Add whatever the folder lacks, and return what was added.

    A plant counts as one item: a table that the user took out of an example must not come back.
    """
    added = []
    try:
        for name, write in _contents():
            target = folder / name
            if os.path.lexists(target):
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            _add_whole(target, write)
            added.append(target)
    except OSError as error:
        raise InputError(
            f"Cannot set up {folder}: {error.strerror or error} ({error.filename}). Name a folder you may write to."
        ) from error
    return added


def _contents() -> Iterator[tuple[str, Callable[[Path], object]]]:
    for notebook in sorted(resources.NOTEBOOKS.glob("*.ipynb")):
        yield notebook.name, partial(_copy, notebook)
    for plant in example_plants():
        yield f"{PLANTS}/{plant.name}", partial(_copy, plant)
    for language, name in TEMPLATES.items():
        yield name, partial(write_template, language=language)


def _copy(source: Path, target: Path) -> None:
    """Contents only, so that the copies of a read-only install can be edited."""
    if source.is_file():
        shutil.copyfile(source, target)
        return
    target.mkdir()
    for child in source.iterdir():
        _copy(child, target / child.name)


def _add_whole(target: Path, write: Callable[[Path], object]) -> None:
    """Half an item, left by an interrupted run, would be kept for ever as the user's own."""
    draft = target.with_name(f".{os.getpid()}-{target.name}")
    try:
        write(draft)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        draft.unlink(missing_ok=True)
