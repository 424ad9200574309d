"""The offline folder's wheels suit the plant's machine, whichever machine builds it. Its installer checks it."""

import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from offline import install
from offline.build import PROJECT, gather, markers

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
NEEDS = {
    "autoclave_workbench": ["Shell_Kit[colour]>=1", "tester; extra == 'dev'", "old; extra == 'older-processors'"],
    "shell_kit": ["winpty; os_name == 'nt'", "pty; os_name != 'nt'", "paint; extra == 'colour'"],
    "winpty": ["win32>=1; sys_platform == 'win32'"],
}
PINS = "# pins\nshell-kit==1\npaint==1\nold==1\npty==1 ; os_name != 'nt'\nwinpty==1 ; os_name == 'nt'\nwin32==1\n"


def gathered(folder, system, pins):
    def add(name, version):
        with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            wheel.writestr("a.dist-info/METADATA", "".join(f"Requires-Dist: {need}\n" for need in NEEDS.get(name, ())))

    add("autoclave_workbench", 1)
    gather(
        folder,
        markers(system, "3.11"),
        pins,
        lambda wanted: [add(*str(pin).replace("-", "_").split("==")) for pin in wanted],
    )
    return {path.name.partition("-")[0] for path in folder.iterdir()} - {"autoclave_workbench", "shell_kit"}


@pytest.mark.parametrize(
    ("system", "expected"), [("windows", {"old", "paint", "winpty", "win32"}), ("linux", {"old", "paint", "pty"})]
)
def test_markers_and_extras_are_judged_for_the_target(tmp_path, system, expected):
    assert gathered(tmp_path, system, PINS) == expected


@pytest.mark.parametrize("pin", ["", "win32==0.5"])
def test_a_missing_or_unsuitable_pin_stops_the_build(tmp_path, pin):
    with pytest.raises(SystemExit, match="win32"):
        gathered(tmp_path, "windows", PINS.replace("win32==1", pin))


def test_every_dependency_is_pinned_within_its_bounds():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (PROJECT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = dict(line.split()[0].split("==") for line in lines if not line.startswith("#"))
    for need in map(Requirement, project["dependencies"]):
        assert pins[canonicalize_name(need.name)] in need.specifier, need


@pytest.mark.parametrize(
    ("computer", "expected"),
    [
        ({}, []),
        ({"python": "2.7"}, [install.WRONG_PYTHON.format(version="2.7")]),
        ({"platform": "win-arm64"}, [install.WRONG_PYTHON.format(version=PYTHON)]),
        ({"lost": "msvcp140.dll"}, [install.NO_RUNTIME.format(files="msvcp140.dll")]),
        ({"old": True}, [install.OLD_PROCESSOR]),
    ],
)
def test_the_installer_names_what_a_computer_lacks(monkeypatch, computer, expected):
    monkeypatch.setattr(install, "WINDOWS", True)
    monkeypatch.setattr(install.sysconfig, "get_platform", lambda: computer.get("platform", "win-amd64"))
    monkeypatch.setattr(install, "can_load", lambda name: name != computer.get("lost"))
    monkeypatch.setattr(install, "lacks_sse4_2", lambda: computer.get("old", False))
    assert install.what_is_missing(computer.get("python", PYTHON)) == expected


def test_an_install_that_fails_is_not_marked_as_finished(tmp_path, monkeypatch):
    monkeypatch.setattr(install, "HERE", tmp_path)
    for path in (tmp_path / "wheels" / "pip-1-py3-none-any.whl", tmp_path / "env" / "installed"):
        path.parent.mkdir()
        path.touch()
    with pytest.raises(subprocess.CalledProcessError):
        install.install(tmp_path / "env")
    assert not (tmp_path / "env" / "installed").exists()
