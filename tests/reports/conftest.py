import json

import pytest

from autoclave_core.io.plant.writer import write_plant
from tests.reports.running import NAMES, autoclave
from tests.support.builders import at, job, plant_of


@pytest.fixture(scope="session")
def plant_folder(tmp_path_factory):
    jobs = [job(name, 1900, 900, due=at(1), max_out_time_h=2.2) for name in NAMES]
    folder = tmp_path_factory.mktemp("plants") / "一号 厂"
    write_plant(plant_of(*jobs, job("huge", 9000, 9000), job("other", program="P2"), simulated=True), folder)
    return folder


@pytest.fixture(scope="session")
def report(plant_folder, tmp_path_factory):
    """Made on a machine whose registered `python3` kernel is somebody else's."""
    home = tmp_path_factory.mktemp("home")
    foreign = home / "kernels" / "python3"
    foreign.mkdir(parents=True)
    spec = {"argv": ["no-such-python", "{connection_file}"], "display_name": "Foreign", "language": "python"}
    (foreign / "kernel.json").write_text(json.dumps(spec))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(home))
        flags = "--method", "paper", "--workers", "1", "--set", "changeover_h=2"
        assert autoclave("report", plant_folder, "--out", home / "报告 {x}" / "{date}", *flags) == 0
    (folder,) = (home / "报告 {x}").iterdir()
    return folder
