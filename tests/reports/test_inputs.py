from autoclave_core import read_plant, write_plant
from autoclave_core.messages import current_language, default_language
from autoclave_core.reports import open_plant
from autoclave_core.reports.inputs import read_inputs, write_inputs
from tests.support.builders import job, plant_of


def test_the_copy_of_a_workbook_keeps_the_column_choices_beside_it(tmp_path):
    write_plant(plant_of(job("A")), tmp_path / "north.xlsx")
    (tmp_path / "north.column_choices.csv").write_text(
        "table,header,column\norders,priority,weight\norders,weight,ignore\n"
    )
    files, places = read_inputs({"plant_path": tmp_path / "north.xlsx"})
    write_inputs(files, tmp_path / "report")
    assert read_plant(tmp_path / "report" / places["plant_path"]).orders["A"].weight == 3


def test_the_cells_after_open_plant_take_the_plants_language(tmp_path):
    write_plant(plant_of(job("A")), tmp_path, "zh")
    open_plant(tmp_path)
    assert current_language() == "zh"
    with default_language("en"):
        assert current_language() == "en"
