"""Build a folder that installs the workbench with no network: python offline/build.py windows out/workbench-windows

pip judges dependency markers for the machine that it runs on, so it would leave out colorama and pywinpty, say, when it
downloads for Windows on Linux. This script follows the dependencies itself, and asks pip for one layer at a time.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from email import message_from_bytes
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent
PACKAGE = "autoclave-workbench[older-processors]"  # as install.py asks for it
SOURCE_ONLY = {"rectpack"}  # pure Python, so a wheel built here suits every system
PLATFORM_TAGS = {
    "windows": ["win_amd64"],
    "linux": [*(f"manylinux_2_{glibc}_x86_64" for glibc in range(28, 4, -1)), "manylinux2014_x86_64"],
}
_MARKERS = {
    "windows": {"os_name": "nt", "sys_platform": "win32", "platform_system": "Windows", "platform_machine": "AMD64"},
    "linux": {"os_name": "posix", "sys_platform": "linux", "platform_system": "Linux", "platform_machine": "x86_64"},
}


def build(system: str, python: str, folder: Path) -> None:
    wheels = folder / "wheels"
    target = ["--python-version", python, "--implementation", "cp", "--only-binary", ":all:"]
    target += [f"--platform={tag}" for tag in PLATFORM_TAGS[system]]

    def fetch(pins: list[Requirement]) -> None:
        if sources := [str(pin) for pin in pins if pin.name in SOURCE_ONLY]:
            _pip("wheel", "--wheel-dir", wheels, *sources)
        if published := [str(pin) for pin in pins if pin.name not in SOURCE_ONLY]:
            _pip("download", "--dest", wheels, *target, *published)

    _pip("wheel", "--wheel-dir", wheels, PROJECT)
    fetch([Requirement("pip")])  # which some systems' Python lacks
    gather(wheels, markers(system, python), (PROJECT / "constraints.txt").read_text(encoding="utf-8"), fetch)
    for script in (HERE / system).iterdir():
        script_text = script.read_text(encoding="utf-8").replace("@PYTHON@", python)
        (folder / script.name).write_text(script_text, "utf-8", newline="\r\n" if system == "windows" else "\n")
        (folder / script.name).chmod(0o755)
    for path in (HERE / "install.py", *PROJECT.glob("README*.md")):
        shutil.copyfile(path, folder / path.name)
    shutil.copytree(PROJECT / "docs", folder / "docs")


def markers(system: str, python: str) -> dict[str, str]:
    versions = {"python_version": python, "python_full_version": f"{python}.0", "implementation_version": f"{python}.0"}
    return _MARKERS[system] | versions | {"implementation_name": "cpython", "platform_python_implementation": "CPython"}


def gather(wheels: Path, machine: dict[str, str], constraints: str, fetch: Callable[[list[Requirement]], None]) -> None:
    """Fetch into `wheels` the pinned version of all that our wheel, which is there already, needs on that machine."""
    lines = [line for line in constraints.splitlines() if line.strip() and not line.startswith("#")]
    pins = {pin.name: pin for pin in _that_apply(lines, machine, [""])}
    wanted, seen = {Requirement(PACKAGE)}, set()
    while wanted:
        missing = {need.name for need in wanted} - _wheels_in(wheels).keys()
        if unpinned := missing - pins.keys():
            sys.exit(f"constraints.txt has no version of {', '.join(sorted(unpinned))} for this system.")
        fetch([pins[name] for name in sorted(missing)])
        present, seen = _wheels_in(wheels), seen | wanted
        further = set()
        for need in wanted:
            if not need.specifier.contains(parse_wheel_filename(present[need.name].name)[1], prereleases=True):
                sys.exit(f"{need} is needed, but constraints.txt gives {present[need.name].name}.")
            further |= _that_apply(_requirements_of(present[need.name]), machine, ["", *need.extras])
        wanted = further - seen


def _that_apply(lines: Iterable[str], machine: dict[str, str], extras: list[str]) -> set[Requirement]:
    """Without their markers, which pip would judge again for this machine."""
    needs = set()
    for need in map(Requirement, lines):
        if need.marker is None or any(need.marker.evaluate(machine | {"extra": extra}) for extra in extras):
            need.name, need.marker = canonicalize_name(need.name), None
            needs.add(need)
    return needs


def _wheels_in(folder: Path) -> dict[str, Path]:
    return {parse_wheel_filename(path.name)[0]: path for path in folder.glob("*.whl")}


def _requirements_of(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA") and name.count("/") == 1)
        return message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])


def _pip(command: str, *arguments: str | Path) -> None:
    if subprocess.run([sys.executable, "-m", "pip", command, "--quiet", "--no-deps", *arguments]).returncode:
        sys.exit("pip failed, as it says above. No folder was built.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Build a folder that installs the workbench with no network.")
    parser.add_argument("system", choices=PLATFORM_TAGS, help="of the plant's machine (64-bit Intel or AMD)")
    parser.add_argument("folder", type=Path, help="a new folder")
    parser.add_argument("--python", default="3.11", choices=("3.11", "3.12", "3.13", "3.14"), help="its Python version")
    arguments = parser.parse_args()
    if arguments.folder.exists():
        sys.exit(f"{arguments.folder} exists already, and may hold someone's plans. Name a new folder.")
    with tempfile.TemporaryDirectory() as scratch:
        build(arguments.system, arguments.python, Path(scratch) / "bundle")
        shutil.copytree(Path(scratch) / "bundle", arguments.folder)
    print(f"Built {arguments.folder}, with {len(_wheels_in(arguments.folder / 'wheels'))} wheels.")


if __name__ == "__main__":
    main()
