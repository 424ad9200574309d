"""What Python sends has the shape that the board's JavaScript is checked against."""

import json
import re

import pytest

from autoclave_core import Absence, Shift, write_plant
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.widget import STATIC, BoardWidget
from tests.support.builders import at, job, period, plant_of

SOURCE = (STATIC / "data.d.ts").read_text(encoding="utf-8")
SHAPES = {
    name: dict(re.findall(r"^  (\w+\??): (.*?);", body, re.MULTILINE))
    for name, body in re.findall(r"^interface (\w+) \{(.*?)^\}", SOURCE, re.MULTILINE | re.DOTALL)
}
PLAIN = {"string": (str,), "number": (int, float), "boolean": (bool,), "null": (type(None),)}


def fits(value, declared, seen):
    """Whether the value is of the declared type. The interfaces that it fits are added to `seen`."""
    if match := re.fullmatch(r"(?:\((.*)\)|([\w\[\]]+))\[\]", declared):
        return isinstance(value, list) and all(fits(item, match[1] or match[2], seen) for item in value)
    if match := re.fullmatch(r"Record<string, (.*)>", declared):
        return isinstance(value, dict) and all(fits(item, match[1], seen) for item in value.values())
    if " | " in declared:
        return any(fits(value, option, seen) for option in declared.split(" | "))
    if declared in PLAIN:
        return type(value) in PLAIN[declared]
    if declared not in SHAPES:
        return declared in ("unknown", json.dumps(value))
    if not isinstance(value, dict):
        return False
    fields = {name.rstrip("?"): kind for name, kind in SHAPES[declared].items()}
    assert {name for name in SHAPES[declared] if not name.endswith("?")} <= value.keys() <= fields.keys(), declared
    for name, item in value.items():
        assert fits(item, fields[name], seen), f"{declared}.{name} is {item!r}"
    seen.add(declared)
    return True


def test_every_message_and_answer_is_as_declared(tmp_path):
    plant = plant_of(
        job("A", 3000, 1800),
        job("B", program="P2", due=at(1)),
        job("C", 3000, 1800, due=at(1)),
        job("D", next_step=20, tool="TD", laid_up=at(-9), max_out_time_h=2),
        downtime=[period("autoclave", "AC", 0, 1)],
        absences=[Absence("", at(50), at(60))],
        shifts=[Shift(day, 0, 0, people=3) for day in range(7)],
    )
    write_plant(plant, tmp_path / "plants" / "small")
    controller = PanelController(plant, tmp_path, workers=1)
    board = BoardWidget(controller)
    sent = []
    board.send = lambda message: sent.append(json.loads(json.dumps(message)))
    seen = set()

    def ask(action, *arguments):
        board._receive(board, {"id": "1", "action": action, "args": arguments, "in_dialog": False}, [])
        if action in board._slow_questions:
            board._pondering.wait()
        return sent[-1].get("reply", {}).get("value")

    controller.choose_method("paper", 1)
    controller.plan(method="paper").wait()
    ask("take_out", "A")
    ask("tick", "2027-03-02 08:00", [{"load": "L1", "outcome": "not_run"}])
    files = {path.name: path.read_bytes() for path in (tmp_path / "plants" / "small").glob("[!s]*.csv")}
    files["routes.csv"] = files["routes.csv"].replace(b"layup", b"Drape")
    questions = [
        ("takers", "A"),
        ("ticked",),
        ("ping",),
        ("counts",),
        ("read_log", "log.csv", [b"run,autoclave,start,orders\n7,AC,2027-03-01 02:00,A"]),
        ("cures", "A"),
        ("sources",),
        ("suggested_name",),
        ("upload", "plant", list(files), list(files.values())),
    ]
    for question, *arguments in [*questions, *(("explain", order) for order in "BCA"), ("try_remedy", "A", 0)]:
        assert fits(ask(question, *arguments), SHAPES["Answers"][question], seen), question
    ask("record_actuals", "2027-03-01 04:00", [], None)
    assert [message["serial"] for message in sent] == list(range(1, len(sent) + 1))
    assert all(fits(message, "Update", seen) for message in sent)
    assert SHAPES["Answers"].keys() == board._questions.keys() | board._slow_questions.keys()
    assert SHAPES.keys() - seen == {"Answers", "Progress", "PromisedDates", "Delay"}  # these need the optimiser


@pytest.mark.parametrize("span", [{"start": 1}, {"start": 1, "end": "2"}, {"start": 1, "end": 2, "more": 3}])
def test_another_shape_is_noticed(span):
    with pytest.raises(AssertionError):
        fits(span, "Span", set())
