"""Install the workbench in `env`, beside this file, from `wheels` alone. The argument is the Python version they suit.

Its sentences are in both languages, since the catalogues are not installed yet.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(version: str) -> None:
    sys.stdout.reconfigure(errors="replace", line_buffering=True)
    if f"{sys.version_info.major}.{sys.version_info.minor}" != version or sys.maxsize < 2**32:
        sys.exit(f"This folder needs Python {version}, 64-bit.\n本文件夹需要 64 位的 Python {version}。")
    print("Installing. This takes a few minutes.\n正在安装，需要几分钟。")
    venv.create(HERE / "env", clear=True, symlinks=os.name != "nt")
    python = HERE / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    (pip,) = (HERE / "wheels").glob("pip-*.whl")
    # This machine's settings for pip may name an index or constraints.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "PYTHON"))}
    environment["PIP_CONFIG_FILE"] = os.devnull
    for command in (
        [python, pip / "pip", "install", "--quiet", "--no-index", "--find-links", "wheels", "autoclave-workbench"],
        [python, "-c", "from autoclave_core.engine.optimiser import get_ready; get_ready()"],
    ):
        if subprocess.run(command, cwd=HERE, env=environment).returncode:
            sys.exit("The install failed; the cause is above.\n安装失败，原因见上方。")
    print("Done. Double-click start, or start_zh for Chinese.\n安装完成。请双击 start_zh 启动中文界面。")


if __name__ == "__main__":
    main(sys.argv[1])
