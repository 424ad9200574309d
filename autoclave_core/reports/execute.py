"""Running a notebook through papermill, in a kernel of this very installation."""

from __future__ import annotations

import codecs
import os
import pickle
import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from autoclave_core.errors import InputError
from autoclave_core.messages import Message, words
from autoclave_core.reports import kernel

if TYPE_CHECKING:
    from nbformat import NotebookNode

_KERNEL = "python3"
_STARTUP = f"__import__('importlib').import_module('{kernel.__name__}').start(get_ipython())"
_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")


class ReportError(RuntimeError):
    """A notebook did not run to its end, or a repeated report gave another plan."""

    def in_language(self, language: str) -> str:
        return words(self.args[0], language)


def execute(path: Path, parameters: Mapping[str, Any], job: kernel.ReportJob, scratch: Path) -> NotebookNode:
    """The executed notebook, if every cell of it ran."""
    import nbformat
    import papermill

    from autoclave_core.io.notebooks import translated

    source = scratch / "source.ipynb"
    log_path = scratch / "kernel.log"
    source.write_bytes(path.read_bytes().removeprefix(codecs.BOM_UTF8))
    try:
        notebook = translated(source, job.language)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise InputError(Message("report.not_a_notebook", path=str(path))) from None
    job.save(scratch)
    notebook.metadata["kernelspec"] = {"name": _KERNEL, "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, source)
    with log_path.open("wb") as log:
        try:
            executed = papermill.execute_notebook(
                str(source).replace("{", "{{").replace("}", "}}"),  # papermill takes a path as a format string
                None,
                dict(parameters),
                kernel_name=_KERNEL,
                kernel_manager_class=_own_kernel(scratch, log),
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                iopub_timeout=120,
            )
        except papermill.PapermillExecutionError as error:
            raise _cause(error, scratch / kernel.ERROR_FILE) from None
        except RuntimeError as error:
            last_words = log_path.read_text(errors="replace").strip().splitlines()[-5:]
            raise ReportError(Message("report.kernel_stopped", cause=str(error), log=last_words)) from None
    # papermill takes sys.exit() for success, though the cells after it never ran.
    for cell in executed.cells:
        if any(output.output_type == "error" for output in cell.get("outputs", ())):
            raise ReportError(Message("report.stopped_early", cell=cell.source))
    return executed


def _own_kernel(scratch: Path, log: IO[bytes]) -> type:
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, `python3` can only mean this interpreter, whatever else is registered.
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            self.connection_file = str(scratch / "kernel.json")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            options["extra_arguments"] = [*options.get("extra_arguments", ()), f"--IPKernelApp.exec_lines={_STARTUP}"]
            environment = {**os.environ, kernel.SCRATCH_VARIABLE: str(scratch)}
            await super().start_kernel(env=environment, stdout=log, stderr=log, **options)

    return OwnKernel


def _cause(error: Any, kept: Path) -> Exception:
    """Our own errors come back from the kernel as what they were, so that they keep their exit status."""
    if kept.exists() and type(ours := pickle.loads(kept.read_bytes())).__name__ == error.ename:
        return ours
    trace = _COLOUR_CODES.sub("", "\n".join(error.traceback[1:]))
    return ReportError(Message("report.failed", error=error.ename, cause=error.evalue, trace=trace))
