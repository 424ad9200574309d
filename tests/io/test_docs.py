"""The manual's tables follow from the description that the reader uses. Run this file to print them again."""

import re
from pathlib import Path

import pytest

from autoclave_core.io import limits
from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.schema.plan import PLAN_TABLES
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.schema.words import key

DOCS = Path(__file__).parents[2] / "docs"


def line(column):
    default = column.spell(column.default, "en")
    about = column.about
    if column.words:
        about += f" ({', '.join(f'`{word}`' for word in column.words.choices())})"
    empty = "required" if column.required else as_text(default)
    return f"| `{column.name}` | {column.other_names[0]} | {empty} | {about} |"


def listing(noun, table):
    head = [f"| {noun} | Chinese | if empty | meaning |", "| --- | --- | --- | --- |"]
    return "\n".join([*head, *map(line, table.by_name.values())])


def section(table):
    text = f"### {table.name} ({table.label('zh')}){'' if table.required else ', optional'}\n\n{table.about}\n\n"
    return text + listing("column", table) + (f"\n\n{listing('setting', SETTINGS)}" if table.name == "settings" else "")


@pytest.mark.parametrize("name", TABLES)
def test_the_page_on_input_describes_each_table(name):
    assert section(TABLES[name]) in (DOCS / "input.md").read_text(encoding="utf-8")


def test_the_page_on_input_gives_each_limit():
    text = (DOCS / "input.md").read_text(encoding="utf-8").partition("## Limits")[2]
    for name, value in vars(limits).items():
        if name.isupper() and name != "MEGABYTE":
            assert (f"{value // limits.MEGABYTE:,} MB" if name.endswith("BYTES") else f"{value:,}") in text


@pytest.mark.parametrize("name", PLAN_TABLES)
def test_the_page_on_plans_lists_each_tables_columns(name):
    text = (DOCS / "plan-files.md").read_text(encoding="utf-8")
    row = re.search(rf"^\| `{name}(\.csv)?` \|(.*?)\|", text, re.MULTILINE)
    assert re.findall(r"`(\w+)`", row[2]) == list(PLAN_TABLES[name].by_name)


def test_no_spelling_means_two_columns_of_one_table():
    for table in (SETTINGS, *TABLES.values()):
        for column in table.by_name.values():
            assert {table.by_key[key(text)] for text in (column.name, *column.other_names)} == {column}


if __name__ == "__main__":
    print("\n\n".join(map(section, TABLES.values())))
