"""A blank workbook to fill in, with notes and drop-downs."""

from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.arguments import one_of
from autoclave_core.io.output import Values
from autoclave_core.io.plant.tables import PLANT_TABLES
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.schema.words import STEP_KINDS, WEEKDAYS, YES_NO
from autoclave_core.io.workbook import new_workbook
from autoclave_core.messages import LANGUAGES

_LAST_ROW = 20_000  # of the drop-downs; rows below it are read all the same
_ADVISED = {"overrun": 0.2}  # in place of the default
_GUIDE = {"en": "guide", "zh": "填写说明"}
_GUIDE_COLUMNS = [
    Column(name, chinese, kind="text", required=True)
    for name, chinese in (
        ("sheet", "工作表"),
        ("item", "项目"),
        ("needed", "必填"),
        ("empty", "留空时"),
        ("meaning", "含义"),
    )
]


def write_template(path: str | PathLike[str], language: str = "en") -> None:
    """Write the template workbook in `en` or `zh`."""
    one_of("language", language, LANGUAGES)
    with new_workbook(Path(path).expanduser()) as workbook:
        workbook.add_table(_GUIDE[language], _GUIDE_COLUMNS, _guide(language), language)
        for name in PLANT_TABLES:
            table = TABLES[name]
            rows = _settings_rows(language) if name == "settings" else []
            sheet = workbook.add_table(table.label(language), table.columns, rows, language)
            if rows:
                sheet.set_column(1, 1, 20)
                for row, setting in enumerate(SETTINGS.columns, 1):
                    _advise(sheet, (row, 1, row, 1), setting, language)
            else:
                for index, column in enumerate(table.columns):
                    sheet.write_comment(0, index, column.help(language), {"x_scale": 1.6})
                    _advise(sheet, (1, index, _LAST_ROW, index), column, language)


def _settings_rows(language: str) -> list[Values]:
    return [
        (setting.label(language), setting.spell(_ADVISED.get(setting.name, setting.default), language))
        for setting in SETTINGS.columns
    ]


def _guide(language: str) -> list[Values]:
    rows: list[Values] = []
    for name in PLANT_TABLES:
        table = TABLES[name]
        rows.append((table.label(language), None, YES_NO.spell(table.required, language), None, table.help(language)))
        for column in (SETTINGS if name == "settings" else table).columns:
            needed = YES_NO.spell(column.required, language)
            rows.append(
                (None, column.label(language), needed, column.spell(column.default, language), column.help(language))
            )
    return rows


def _advise(sheet: Any, cells: tuple[int, int, int, int], column: Column, language: str) -> None:
    """Show the column's help when one of its cells is chosen, and offer its values where they are known."""
    rule: dict[str, Any] = {"validate": "any"}
    if column.words:
        # A step may also go by its real name.
        rule = {
            "validate": "list",
            "source": column.words.choices(language),
            "show_error": column.words is not STEP_KINDS,
        }
    elif column.kind == "days":
        rule = {"validate": "list", "source": WEEKDAYS.choices(language), "show_error": False}
    elif column.refers:
        source = f"='{TABLES[column.refers].label(language)}'!$A$2:$A${_LAST_ROW}"
        rule = {"validate": "list", "source": source, "show_error": False}
    sheet.data_validation(*cells, rule | {"input_message": column.help(language)})
