"""JupyterLab in a working folder: offline, on this install's kernel, and with its own token protection untouched."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyterlab.labapp import LabApp

from autoclave_core.io.limits import FILE_BYTES
from autoclave_core.lab.workspace import PANEL_NOTEBOOK


class OwnKernel(KernelSpecManager):
    """Offers only the running Python. A `python3` kernel that the user registered elsewhere would lack the package."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


def run_lab(folder: Path, options: Sequence[str]) -> None:
    """Serve until interrupted."""
    server = LabApp.initialize_server(lab_arguments(folder, options))
    # An upload is one message, and by default one above 10 MB breaks the connection without a word.
    server.web_app.settings.setdefault("websocket_max_message_size", 2 * FILE_BYTES)
    server.web_app.settings.setdefault("page_config_hook", _without_announcements)
    server.start()


def lab_arguments(folder: Path, options: Sequence[str]) -> list[str]:
    """The user's `options` take the place of ours, as JupyterLab refuses to be given one twice."""
    ours = {
        "--ServerApp.root_dir": str(folder),
        "--ServerApp.kernel_spec_manager_class": f"{__name__}.{OwnKernel.__name__}",
        "--LabApp.default_url": f"/lab/tree/{PANEL_NOTEBOOK}",
        "--LabApp.extension_manager": "readonly",  # the usual one calls out to the internet
    }
    given = {option.partition("=")[0] for option in options}
    return [*(f"{name}={value}" for name, value in ours.items() if name not in given), *options]


def _without_announcements(_handler: object, page: dict[str, Any]) -> dict[str, Any]:
    """They would fetch news and look for updates, and their question would cover the panel."""
    disabled = [*page.get("disabledExtensions", []), "@jupyterlab/apputils-extension:announcements"]
    return {**page, "disabledExtensions": disabled}
