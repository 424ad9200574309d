"""Install the workbench in `env`, beside this file, from `wheels` alone. The argument is the Python version they suit.

Its sentences are in both languages, since the catalogues are not installed yet. It must run in an old Python too.
"""

from __future__ import annotations

import ctypes
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
PACKAGE = "autoclave-workbench[older-processors]"
PLATFORMS = ("win-amd64", "linux-x86_64")
WINDOWS = os.name == "nt"
RUNTIME_FILES = ("msvcp140.dll", "vcruntime140_1.dll")  # numba needs them, and its wheel does not carry them
SSE4_2_FEATURE = 38  # for IsProcessorFeaturePresent
FIRST_BUILD_THAT_TELLS = 19041  # earlier versions of Windows deny that feature on every processor

WRONG_PYTHON = """\
This folder needs Python {version}, 64-bit, for Intel or AMD processors (x86-64). Install it, then install again.
本文件夹需要适用于 Intel 或 AMD 处理器（x86-64）的 64 位 Python {version}。请先安装它，然后重新安装本程序。"""
NO_RUNTIME = """\
This computer lacks Microsoft's C++ runtime ({files}). On any computer, download the
"Microsoft Visual C++ Redistributable" for x64 (vc_redist.x64.exe) from Microsoft.
Run it on this computer as an administrator, then install again.
本机缺少微软 C++ 运行库（{files}）。请在任意一台电脑上从微软官网下载 x64 版的
“Microsoft Visual C++ Redistributable”（vc_redist.x64.exe），在本机以管理员身份运行，然后重新安装本程序。"""
OLD_PROCESSOR = """\
This computer's processor lacks SSE4.2, which the workbench needs. Use a newer computer.
If this is a virtual machine, ask its administrator to give it the host's processor type.
本机处理器不支持本程序所需的 SSE4.2 指令集，请换用较新的电脑。
如果本机是虚拟机，请让管理员把处理器类型设为与宿主机相同。"""
INSTALLING = "Installing. This takes a few minutes.\n正在安装，需要几分钟。"
FAILED = (
    "The install failed; the cause is above. Mend it, then install again.\n安装失败，原因见上方。请解决后重新安装。"
)
DONE = "Done. Double-click start, or start_zh for Chinese.\n安装完成。请双击 start_zh 启动中文界面。"


def main(version: str) -> None:
    for stream in (sys.stdout, sys.stderr):
        encoding = stream.encoding if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="replace", line_buffering=True)
    problems = what_is_missing(version)
    if problems:
        sys.exit("\n\n".join(problems))
    print(INSTALLING)
    try:
        install(HERE / "env")
    except subprocess.CalledProcessError:
        sys.exit(FAILED)
    except OSError as error:
        sys.exit(f"{error}\n{FAILED}")
    print(DONE)


def what_is_missing(version: str) -> list[str]:
    """Return what this computer lacks, each with what to do about it."""
    running = f"{sys.version_info.major}.{sys.version_info.minor}"
    if running != version or sysconfig.get_platform() not in PLATFORMS or sys.maxsize < 2**32:
        return [WRONG_PYTHON.format(version=version)]
    problems = []
    missing = [name for name in RUNTIME_FILES if WINDOWS and not can_load(name)]
    if missing:
        problems.append(NO_RUNTIME.format(files=", ".join(missing)))
    if lacks_sse4_2():
        problems.append(OLD_PROCESSOR)
    return problems


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def lacks_sse4_2() -> bool:
    """Return whether the system says so. numpy and polars need these instructions, and may crash without them."""
    if WINDOWS:
        can_tell = sys.getwindowsversion().build >= FIRST_BUILD_THAT_TELLS
        return can_tell and not ctypes.windll.kernel32.IsProcessorFeaturePresent(SSE4_2_FEATURE)
    processors = Path("/proc/cpuinfo")
    return processors.exists() and b"sse4_2" not in processors.read_bytes()


def install(folder: Path) -> None:
    # The start scripts install again until they find this file.
    finished = folder / "installed"
    finished.unlink(missing_ok=True)
    venv.create(folder, clear=True, symlinks=not WINDOWS)
    python = folder / ("Scripts/python.exe" if WINDOWS else "bin/python")
    (pip,) = (HERE / "wheels").glob("pip-*.whl")
    # This machine's settings for pip may name an index or constraints.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "PYTHON"))}
    environment["PIP_CONFIG_FILE"] = os.devnull
    for command in (
        [python, pip / "pip", "install", "--quiet", "--no-index", "--find-links", "wheels", PACKAGE],
        [python, "-c", "from autoclave_core.engine.optimiser import get_ready; get_ready()"],
    ):
        subprocess.run(command, cwd=HERE, env=environment, check=True)
    finished.touch()


if __name__ == "__main__":
    main(sys.argv[1])
