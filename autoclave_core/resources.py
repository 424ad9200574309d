"""Where the notebooks and example plants are, in a wheel or in a checkout, and which plant a working folder uses."""

from os import PathLike
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

NOTEBOOKS = _ROOT / "notebooks"
EXAMPLES = _ROOT / "data"  # The folder of the example plants.
CHOICE_FILE = "plant.txt"


def chosen_plant(folder: str | PathLike[str] = ".") -> Path:
    """The plant that the working folder's notebooks open by default. With no choice, the crewed shop example."""
    choice = Path(folder) / CHOICE_FILE
    # Notepad may add a byte-order mark, and Windows's "Copy as path" adds quotes.
    line = choice.read_text(encoding="utf-8-sig", errors="replace").strip().strip('"') if choice.is_file() else ""
    return Path(folder) / Path(line).expanduser() if line else EXAMPLES / "crewed_shop"


def choose_plant(path: str | PathLike[str], folder: str | PathLike[str] = ".") -> None:
    """A plant inside the folder is noted by its relative path, so that the folder can be moved."""
    home = Path(folder).resolve()
    plant = Path(path).expanduser().resolve()
    line = plant.relative_to(home) if plant.is_relative_to(home) else plant
    (home / CHOICE_FILE).write_text(f"{line.as_posix()}\n", encoding="utf-8")
