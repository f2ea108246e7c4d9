"""`import` as a user meets it: files as spreadsheets save them, and profiles that then run."""

import csv
import io
import zipfile

import openpyxl
import pytest

from bench import ask

ROWS = [
    ["Meter, register list"],
    [],
    ["Register", "Name", "Data type", "Access", "Multiplier", "Unit", "Min", "Max", "Default"],
    [30001, "Temperature", "INT16", "R", 0.1, "°C", -40, 85.5],
    [30002, "Energy", "UINT32 CDAB", "R", None, "kWh"],
    [40011, "Limit", "UINT16", "R/W", 0.01, "A", 0.5, 16, 12.34],
]
MAP = [
    ["holding", "10", "1", "", "Limit", "INT16U", "", "rw", "A", "100", "50", "1600", "", "1234", "line 6", ""],
    ["input", "0", "1", "", "Temperature", "INT16", "", "r", "°C", "10", "-400", "855", "", "", "line 4", ""],
    ["input", "1", "2", "", "Energy", "INT32U", "cdab", "r", "kWh", "", "", "", "", "", "line 5", ""],
]
MODICON = "--numbering", "modicon"


def text_of(rows, separator=",", decimal="."):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row] for row in rows)
    return text.getvalue()


def workbook_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def with_sheet(text):
    """A workbook whose only sheet is this XML."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(workbook_of(Map=[])))) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            new.writestr(name, text if name.endswith("sheet1.xml") else old.read(name))
    return content.getvalue()


def import_list(bench, content, *options):
    (bench.folder / "list").write_bytes(content)
    return bench.mbconform("import", "list", "--out", "meter.xml", *options)


def map_of(bench):
    with (bench.folder / "meter-registers.csv").open(encoding="utf-8-sig") as file:
        return list(csv.reader(file))[1:]


FORMS = {
    "utf-8": lambda: text_of(ROWS).encode(),
    "bom": lambda: text_of(ROWS).encode("utf-8-sig"),
    "german-excel": lambda: text_of(ROWS, ";", ",").encode("cp1252"),
    "unicode-text": lambda: text_of(ROWS, "\t", ",").encode("utf-16"),
    "xlsx": lambda: saved(workbook_of(Cover=[["Revision", 3]], Map=ROWS)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_list_gives_the_same_map(bench, form):
    done = import_list(bench, FORMS[form](), *MODICON, "--strict")
    assert done.status == 0, done.text
    assert map_of(bench) == MAP


def test_the_profile_is_served_and_passes_without_a_write(bench):
    assert import_list(bench, FORMS["xlsx"](), *MODICON).status == 0
    _, address = bench.sim_tcp(profile="meter.xml")
    assert ask(address, bytes.fromhex("03 000A 0001")) == bytes.fromhex("03 02 04D2")
    run = bench.run("--profile", "meter.xml", "--sim")
    assert run.status == 0, run.text
    assert any(name.startswith("map/") for name in run.having("pass"))
    assert not [name for name in run.verdicts if "unmapped" in name or "fc06" in name or "fc16" in name]


def test_an_open_numbering_is_asked_for_and_nothing_is_written(bench):
    done = import_list(bench, FORMS["utf-8"]())
    assert done.status == 2
    assert "--numbering modicon    30001 is input address 0" in done.text
    assert not list(bench.folder.glob("meter*"))


def test_a_row_that_is_left_out_is_named_and_fails_a_strict_import(bench):
    content = text_of([*ROWS, ["tbd", "Power", "INT16", "R"]]).encode()
    done = import_list(bench, content, *MODICON)
    assert done.status == 0
    assert "list:7: left out: 'tbd' is not an address" in done.text
    assert "3 imported (0 of them in part), 1 left out" in done.text
    assert import_list(bench, content, *MODICON, "--strict").status == 1


def test_an_edited_profile_is_replaced_only_by_force(bench):
    profile = bench.write("meter.xml", "edited")
    assert "--force" in import_list(bench, FORMS["utf-8"](), *MODICON).text
    assert profile.read_text() == "edited"
    assert import_list(bench, FORMS["utf-8"](), *MODICON, "--force").status == 0
    assert "<profile" in profile.read_text()


def test_sheets_are_read_together_only_if_each_is_a_table(bench):
    rows = [["Address", "Name"], [0, "a"]]
    models = saved(workbook_of(Small=rows, Large=[*rows, [1, "b"]]))
    assert "--sheet 'Small' --sheet 'Large'" in import_list(bench, models).text
    assert import_list(bench, models, "--sheet", "large").status == 0
    assert [row[4] for row in map_of(bench)] == ["a", "b"]
    assert import_list(bench, saved(workbook_of(Coils=rows, InputRegisters=rows)), "--force").status == 0
    assert [row[0] for row in map_of(bench)] == ["coils", "input"]


def test_merged_cells_count_for_each_row_and_dates_and_formulas_are_reported(bench):
    book = workbook_of(Map=[["Address", "Name", "Access", "Max"], [0, "a", "R", 45301], [1, "b"], ["=A3+1", "c", "R"]])
    book["Map"].merge_cells("C2:C3")
    book["Map"]["D2"].number_format = "d-mmm"
    done = import_list(bench, saved(book))
    assert "list:2: in part: max: '#DATE'" in done.text
    assert "list:4: left out: '#FORMULA'" in done.text
    assert [(row[4], row[7], row[11]) for row in map_of(bench)] == [("a", "r", ""), ("b", "r", "")]


REFUSALS = {
    "there are no rows": lambda: b"",
    "this is a PDF": lambda: b"%PDF-1.7",
    "xls workbook": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "damaged or incomplete": lambda: FORMS["xlsx"]()[:-100],
    "--encoding": lambda: "地址,名称\n0,电压\n".encode("gbk"),
    "--column address=A": lambda: b"0,a\n1,b\n",
    "more than 300000 rows": lambda: b"Address,Name\n" + b"0,a\n" * 300_000,
    "unpacks to more than 128 MiB": lambda: with_sheet(b" " * (129 << 20)),
    "more than 1024 columns": lambda: with_sheet('<worksheet><sheetData><row><c r="XFD1"><v>1</v></c></row></sheetData></worksheet>'),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_is_no_register_list_is_refused_with_the_cause(bench, cause):
    done = import_list(bench, REFUSALS[cause]())
    assert done.status == 2
    assert "mbconform: list" in done.text and cause in done.text
