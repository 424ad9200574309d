from datetime import datetime

import pytest

from autoclave_core import Actual, InputError
from autoclave_core.io.plant.reader import read_actuals

RUN = {"autoclave": "AC-1", "program": "P1", "end": datetime(2027, 3, 1, 14)}
START = datetime(2027, 3, 1, 8)
HEADER = "Run No,Autoclave,Recipe,Start,End,Work Order,Tool No,Remarks\n"
FIRST = "71,AC-1,P1,2027-03-01 08:00,2027-03-01 14:00:20"


def read(folder, text, name="run_log"):
    (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_actuals(folder)


@pytest.mark.parametrize("name", ["run_log", "运行记录", "actuals"])
@pytest.mark.parametrize(
    "rows",
    [
        f"{FIRST},W1,T1,\n{FIRST},W2,T2,SCRAP porosity\n",
        f"{FIRST},W1,T1,\n,,,,,W2,T2,孔隙超标报废\n",
        f'{FIRST},"W1, W2",T1|T2,W2 scrapped\n',
        f"{FIRST},W1 W2,T1 T2,scrap W2\n",
    ],
)
def test_a_run_log_gives_a_record_for_each_order(tmp_path, name, rows):
    assert read(tmp_path, HEADER + rows, name) == (
        Actual("71", "ran", START, "W1", tool="T1", **RUN),
        Actual("71", "scrapped", START, "W2", tool="T2", **RUN),
    )


@pytest.mark.parametrize(
    ("remark", "outcome"), [("ABORT vac leak", "aborted"), ("合格", "ran"), ("不合格", "scrapped"), ("no scrap", "ran")]
)
def test_remarks_are_understood(tmp_path, remark, outcome):
    assert read(tmp_path, f"{HEADER}{FIRST},W1,,{remark}\n")[0].outcome == outcome


def test_an_unknown_outcome_is_refused(tmp_path):
    with pytest.raises(InputError):
        read(tmp_path, "load,outcome\nL1,perhaps\n")
