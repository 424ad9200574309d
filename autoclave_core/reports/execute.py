"""Running a notebook through papermill, in a kernel of this very installation."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from autoclave_core.errors import InputError, InvalidPlanError, Violation

if TYPE_CHECKING:
    from nbformat import NotebookNode

_KERNEL = "python3"
_STARTUP = "__import__('autoclave_core.views.charts.render', fromlist=['']).draw_offline()"
_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")


class ReportError(RuntimeError):
    """A notebook did not run to its end, or a repeated report gave another plan."""


def execute(
    notebook: NotebookNode, parameters: Mapping[str, Any], environment: Mapping[str, str], scratch: Path
) -> NotebookNode:
    """The executed notebook, if every cell of it ran."""
    import nbformat
    import papermill

    source, log_path = scratch / "source.ipynb", scratch / "kernel.log"
    notebook.metadata["kernelspec"] = {"name": _KERNEL, "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, source)
    with log_path.open("wb") as log:
        try:
            executed = papermill.execute_notebook(
                str(source).replace("{", "{{").replace("}", "}}"),  # papermill takes a path as a format string
                None,
                dict(parameters),
                kernel_name=_KERNEL,
                kernel_manager_class=_own_kernel(environment, scratch, log),
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                iopub_timeout=120,
            )
        except papermill.PapermillExecutionError as error:
            raise _cause(error) from None
        except RuntimeError as error:
            last_words = log_path.read_text(errors="replace").strip().splitlines()[-5:]
            raise ReportError("\n".join([f"The notebook's kernel stopped: {error}", *last_words])) from None
    # papermill takes sys.exit() for success, though the cells after it never ran.
    for cell in executed.cells:
        if any(output.output_type == "error" for output in cell.get("outputs", ())):
            raise ReportError(f"The notebook stopped before its end, in this cell:\n{cell.source}")
    return executed


def _own_kernel(environment: Mapping[str, str], scratch: Path, log: IO[bytes]) -> type:
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, `python3` can only mean this interpreter, whatever else is registered.
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            self.connection_file = str(scratch / "kernel.json")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            options["extra_arguments"] = [*options.get("extra_arguments", ()), f"--IPKernelApp.exec_lines={_STARTUP}"]
            await super().start_kernel(env={**os.environ, **environment}, stdout=log, stderr=log, **options)

    return OwnKernel


def _cause(error: Any) -> Exception:
    """Our own errors come back from the kernel as what they were, so that they keep their exit status."""
    if error.ename == InputError.__name__:
        return InputError(error.evalue)
    if error.ename == InvalidPlanError.__name__:
        lines = (line.partition(": ") for line in error.evalue.splitlines()[1:])
        return InvalidPlanError([Violation(rule, message) for rule, _, message in lines])
    trace = _COLOUR_CODES.sub("", "\n".join(error.traceback[1:]))
    return ReportError(f"The notebook failed with {error.ename}: {error.evalue}\n\n{trace}".strip())
