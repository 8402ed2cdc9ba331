import io
import re
import struct
import zipfile

import pytest
import xlwt

from pfds.limits import Limits
from tests.support import formats
from tests.support.formats import zipped
from tests.support.reading import DELTA, read, refusal
from tests.support.workbooks import SHEET, ods, xls, xlsx


def rewritten(data, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w") as out,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            out.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


def test_xlsx_is_read_wherever_the_table_stands():
    found = read(xlsx(SHEET | {(1, 1): "A title"}))
    assert (found.problem.pairs.delta.tolist(), found.labels) == (
        DELTA,
        ["434", "b, c", "01", "NA"],
    )


def test_a_spreadsheets_error_is_not_taken_for_a_missing_pair():
    assert "Cell D3 holds an error" in refusal(xlsx(SHEET | {(3, 4): "#DIV/0!", (3, 5): "#N/A"}))
    assert "Cell D3 holds a formula" in refusal(xlsx(SHEET | {(3, 4): "=1+2"}))
    assert read(xlsx(SHEET | {(3, 4): "#N/A"})).problem.pairs.delta.tolist() == DELTA


def test_formulas_that_were_never_computed_are_refused():
    def saved_with(*values):
        book = zipfile.ZipFile(io.BytesIO(xlsx(SHEET | {(3, 4): "=1+2", (4, 3): "=2+1"})))
        members, left = {name: book.read(name) for name in book.namelist()}, iter(values)
        name = "xl/worksheets/sheet1.xml"
        members[name] = re.sub(
            b"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(left), members[name]
        )
        return zipped(members)

    assert "Cell D3 holds a formula" in refusal(saved_with(0, 0))
    assert read(saved_with(3, 3)).problem.pairs.delta.tolist() == DELTA
    assert "Cell D3 holds a formula" in refusal(xls(SHEET | {(3, 4): xlwt.Formula("1+2")}))


def test_a_formula_that_gives_no_text_is_an_empty_cell():
    saved = rewritten(xlsx(SHEET | {(3, 4): '=""'}), b'<c r="D3">', b'<c r="D3" t="str">')
    assert read(saved).problem.pairs.delta.tolist() == DELTA


def test_only_the_sheet_that_is_read_can_refuse_the_file():
    other = {(1, 1): "#REF!", (2, 1): "=1+2", (1_000_000, 16_000): 1}
    assert read(xlsx(SHEET, other)).problem.pairs.delta.tolist() == DELTA


def test_a_hidden_sheet_is_passed_over():
    found = read(xlsx({(1, 1): 1, (2, 1): 2, (3, 1): 2, (4, 1): "#REF!"}, {}, SHEET, hidden=[0]))
    assert (found.problem.pairs.delta.tolist(), "'sheet 3'" in found.warnings[0]) == (DELTA, True)


def test_the_size_limit_applies_to_what_a_workbook_unpacks_to():
    assert "unpacked" in refusal(xlsx(SHEET), limits=Limits(max_text_bytes=10_000))
    assert "too large" in refusal(xlsx({(1, 1): 1, (1_000_000, 16_000): 1}))


@pytest.mark.parametrize("book", [xlsx, xls, ods])
def test_the_first_visible_table_is_read_unless_sheet_says_otherwise(book):
    cover = {(1, 1): "Distances", (2, 1): "Year", (2, 2): 2020, (3, 1): "#REF!"}
    other = SHEET | {(3, 4): 9.0, (4, 3): 9.0}
    data = book(cover, other, SHEET, other, hidden=[1])
    found = formats.matrix(data)
    assert (formats.pairs(data), found.labels) == (DELTA, ["434", "b, c", "01", "NA"])
    assert formats.suggested(formats.matrix, data) == "sheet 4"
    assert formats.pairs(data, sheet="sheet 4")[0] == formats.pairs(data, sheet=2)[0] == 9
    assert "'sheet 1', 'sheet 2'" in formats.refusal(data, sheet=5)


@pytest.mark.parametrize("book", [xls, ods])
def test_an_error_is_refused_in_the_other_workbooks_too(book):
    assert "Cell D3 holds an error" in refusal(book(SHEET | {(3, 4): "#DIV/0!"}))
    assert read(book(SHEET | {(3, 4): "#N/A"})).problem.pairs.delta.tolist() == DELTA


def test_the_saved_value_of_an_xls_formula_is_read():
    data, blank = xls(SHEET | {(3, 4): xlwt.Formula("1+2")}), b"\3\0\0\0\0\0\xff\xff"
    assert formats.matrix(data.replace(blank, struct.pack("<d", 3))).values[0, 1] == 3
    assert "D3 holds an error" in refusal(data.replace(blank, b"\2\0\7\0\0\0\xff\xff"))


def test_repeated_cells_count_towards_the_size_limit():
    empty = b'16000"/></t:table-row></t:table>'
    full = b'16000"><x:p>1</x:p></t:table-cell></t:table-row></t:table>'
    assert "too large" in refusal(rewritten(ods(SHEET), empty, full))
