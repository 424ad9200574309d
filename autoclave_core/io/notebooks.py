"""A notebook in one language. A markdown cell holds its Chinese as the metadata `zh`; the code has one source."""

from os import PathLike

import nbformat


def translated(path: str | PathLike[str], language: str) -> nbformat.NotebookNode:
    """The notebook with its prose in `language`. A cell with no translation keeps its text.

    The result holds no hidden translation, which would otherwise replace what a user later writes in the cell.
    """
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        chinese = cell.metadata.pop("zh", None)
        if chinese and language == "zh" and cell.cell_type == "markdown":
            cell.source = "".join(chinese)
    return notebook
