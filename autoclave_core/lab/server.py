"""JupyterLab in a working folder: offline, on this install's kernel, and with its own token protection untouched."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyterlab.labapp import LabApp
from traitlets import Unicode

from autoclave_core.io.limits import FILE_BYTES
from autoclave_core.lab.workspace import PANEL_NOTEBOOK


class OwnKernel(KernelSpecManager):
    """Offers only the running Python. A `python3` kernel that the user registered elsewhere would lack the package."""

    language = Unicode("", help="The user's choice, which every kernel starts with.").tag(config=True)

    def _kernel_dirs_default(self) -> list[str]:
        return []

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        spec = super().get_kernel_spec(kernel_name)
        if self.language:
            line = f"from autoclave_core.messages import choose_language; choose_language({self.language!r})"
            spec.argv.append(f"--IPKernelApp.exec_lines={line}")
        return spec


def run_lab(folder: Path, options: Sequence[str], language: str | None = None) -> None:
    """Serve until interrupted."""
    server = LabApp.initialize_server(lab_arguments(folder, options, language))
    # An upload is one message, and by default one above 10 MB breaks the connection without a word.
    server.web_app.settings.setdefault("websocket_max_message_size", 2 * FILE_BYTES)
    server.web_app.settings.setdefault("page_config_hook", _without_announcements)
    compiler = compile_in_background()
    try:
        server.start()
    finally:
        compiler.kill()
        compiler.wait()


def compile_in_background() -> subprocess.Popen[bytes]:
    """So that the first plan need not wait for all of it. The process ends at once if the code is cached."""
    code = "from autoclave_core.engine.optimiser import get_ready, is_compiled; is_compiled() or get_ready()"
    quiet = subprocess.DEVNULL
    return subprocess.Popen([sys.executable, "-P", "-c", code], stdin=quiet, stdout=quiet, stderr=quiet)


def lab_arguments(folder: Path, options: Sequence[str], language: str | None = None) -> list[str]:
    """The user's `options` take the place of ours, as JupyterLab refuses to be given one twice."""
    ours = {
        "--ServerApp.root_dir": str(folder),
        "--ServerApp.kernel_spec_manager_class": f"{__name__}.{OwnKernel.__name__}",
        "--LabApp.default_url": f"/lab/tree/{PANEL_NOTEBOOK}",
        "--LabApp.extension_manager": "readonly",  # the usual one calls out to the internet
    }
    if language:
        ours["--OwnKernel.language"] = language
    if language == "zh":
        ours["--LabApp.app_settings_dir"] = str(Path(__file__).parent / "chinese_settings")
    given = {option.partition("=")[0] for option in options}
    return [*(f"{name}={value}" for name, value in ours.items() if name not in given), *options]


def _without_announcements(_handler: object, page: dict[str, Any]) -> dict[str, Any]:
    """They would fetch news and look for updates, and their question would cover the panel."""
    disabled = [*page.get("disabledExtensions", []), "@jupyterlab/apputils-extension:announcements"]
    return {**page, "disabledExtensions": disabled}
