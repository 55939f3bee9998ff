import io
import zipfile

import pytest
from exports import traces_of, workbook

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning

HEADER = ["case", "activity", "time"]
ROWS = [[1, "a", "2024-01-13 10:00"], [1, "b", "2024-01-13 11:00"], [2, "a", "2024-01-14 10:00"]]
TRACES = {"1": ["a", "b"], "2": ["a"]}


def rewritten(book, changes):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as old,
        zipfile.ZipFile(file, "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in changes.items():
                text = text.replace(before, after)
            new.writestr(name, text)
    return file.getvalue()


def test_one_number_in_two_formats_is_one_case(saved):
    book = workbook(Log=[HEADER, [7, "a", 1], [(7, "000"), "b", 2], ["7b", "a", 3]])
    assert traces_of(read_log(saved(book))) == {"007": ["a", "b"], "7b": ["a"]}


def test_formulas_without_a_stored_value_are_told(saved):
    book = workbook(Log=[HEADER, *ROWS, ["=A4", "=B3", "=C4+1"]])
    with pytest.warns(BonitaWarning, match="3 formulas with no stored value, the first in cell A5"):
        assert traces_of(read_log(saved(book))) == TRACES


@pytest.mark.parametrize("rest", [ROWS, ROWS[:1]])
def test_a_sheet_that_continues_the_log_is_told(saved, rest):
    book = workbook(First=[HEADER, *ROWS], Second=rest, Notes=[["Exported by", "Ann"]])
    with pytest.warns(BonitaWarning, match="Only sheet 'First' was read, though 'Second' may"):
        read_log(saved(book))


def test_an_escaped_carriage_return_makes_no_new_activity(saved):
    book = workbook(Log=[HEADER, [1, "a#", 1], [2, "a", 2], [3, "b#\nc", 3], [4, "b\nc", 4]])
    traces = traces_of(read_log(saved(rewritten(book, {"a#": "a_x000D_", "b#": "b_x000D_"}))))
    assert list(traces.values()) == [["a"], ["a"], ["b\nc"], ["b\nc"]]


def test_strict_open_xml(saved):
    strict = {
        f"http://schemas.openxmlformats.org/{part}/2006/{name}": (
            f"http://purl.oclc.org/ooxml/{part}/{name}"
        )
        for part, name in (("spreadsheetml", "main"), ("officeDocument", "relationships"))
    } | {"<workbook ": '<workbook conformance="strict" '}
    assert traces_of(read_log(saved(rewritten(workbook(Log=[HEADER, *ROWS]), strict)))) == TRACES


def test_an_escaped_underscore_is_unescaped_once(saved):
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    changes = {
        "inline#": "Step_x005F_x0041_",
        't="inlineStr"><is><t>shared#</t></is>': 't="s"><v>0</v>',
        "</Types>": f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>',
    }
    rows = [HEADER, [1, "inline#", 1], [1, "shared#", 2]]
    with zipfile.ZipFile(path := saved(rewritten(workbook(Log=rows), changes)), "a") as book:
        book.writestr(
            "xl/sharedStrings.xml",
            '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
            "<si><t>Step_x005F_x0041_</t></si></sst>",
        )
    assert traces_of(read_log(path)) == {"1": ["Step_x0041_"] * 2}
