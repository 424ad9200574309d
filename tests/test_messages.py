"""Every message has both languages, with the same placeholders, and the code and the catalogues agree."""

import ast
import pickle
import re
from datetime import datetime, timedelta
from pathlib import Path
from string import Formatter

import pytest

from autoclave_core import messages, resources
from autoclave_core.messages import Message, catalogue, choose_language, cost_text, default_language, words

PACKAGE = Path(messages.__file__).parent
AREAS = sorted(path.stem for path in messages.CATALOGUES.glob("*.po"))
ENTRIES = {code: entry for area in AREAS for code, entry in catalogue(area).items()}
FILE_ENDINGS = ("csv", "html", "ipynb", "js", "css", "json", "xlsx", "py", "po", "pickle")
CHINESE = re.compile("[\u3000-\u9fff\uff00-\uffef]")


def placeholders(template):
    return {(name, form) for _, name, form, _ in Formatter().parse(template) if name is not None}


def names(template):
    return {name for name, _ in placeholders(template)}


@pytest.mark.parametrize("area", AREAS)
def test_every_message_is_translated_with_the_same_placeholders(area):
    for code, entry in catalogue(area).items():
        assert code.startswith(f"{area}.")
        assert entry.chinese, code
        assert placeholders(entry.chinese) == placeholders(entry.many), code
        assert names(entry.one) <= names(entry.many) | {"count"}, code
        assert CHINESE.search(entry.chinese) or not re.search("[A-Za-z]{4}", re.sub("{.*?}", "", entry.many)), code


def test_every_call_names_a_message_and_gives_its_values():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            called = isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("Message", "say")
            if called and node.args and isinstance(node.args[0], ast.Constant):
                code, given = node.args[0].value, {keyword.arg for keyword in node.keywords}
                assert code in ENTRIES, f"{path.name}:{node.lineno}"
                assert None in given or names(ENTRIES[code].many) <= given, code


def test_every_code_in_the_source_is_in_a_catalogue_and_none_is_left_over():
    files = [path for end in ("py", "html", "js") for path in PACKAGE.rglob(f"*.{end}")]
    text = "".join(path.read_text(encoding="utf-8") for path in [*files, *resources.NOTEBOOKS.rglob("*.ipynb")])
    found = re.findall(rf"""["'`]((?:{"|".join(AREAS)})\.\w*)(["'\\]|\$?{{)""", text)
    whole = {code for code, end in found if "{" not in end}
    prefixes = tuple(code for code, end in found if "{" in end)
    file_names = {code for code in whole if code.partition(".")[2] in FILE_ENDINGS}
    assert sorted(code for code in whole - file_names - ENTRIES.keys() if not code.endswith(("_", "."))) == []
    prefixes += tuple(code for code in whole if code.endswith(("_", ".")))
    assert [code for code in ENTRIES if code not in whole and not code.startswith(prefixes)] == []


def test_a_message_is_its_english_and_keeps_its_code_and_values():
    message = pickle.loads(pickle.dumps(Message("common.simulated", name="Works {7}")))
    assert (message.code, message.values) == ("common.simulated", {"name": "Works {7}"})
    assert message == str(message) == ENTRIES[message.code].one.format(name="Works {7}")


def test_the_users_choice_wins_over_the_plants_language():
    message = Message("common.noun_tool")
    with default_language("zh"):
        assert words(message) == ENTRIES[message.code].chinese
        choose_language("en")
        assert words(message) == message


@pytest.mark.parametrize(
    ("value", "shown"),
    [(datetime(2027, 3, 1, 8), "2027-03-01 08:00"), (timedelta(minutes=-61), "-1 h 1 min"), (["A", "B"], "A, B")],
)
def test_values_are_shown_by_their_type(value, shown):
    assert Message("common.simulated", name=value) == Message("common.simulated", name=shown)


@pytest.mark.parametrize(
    ("cost", "text"), [(22400.4, "22,400"), (999.999, "1,000"), (600, "600.00"), (0.004, "0.004"), (-1e-12, "0.00")]
)
def test_a_cost_has_the_decimals_that_suit_its_size(cost, text):
    assert cost_text(cost) == text
