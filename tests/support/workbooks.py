"""One small matrix in each kind of workbook."""

import io

import numpy as np
import openpyxl
import xlwt
from scipy.spatial.distance import squareform

from tests.support.formats import zipped
from tests.support.reading import DELTA

LABELS = [434, "b, c", "01", "NA"]
SHEET = {(3 + i, 3 + j): float(value) for (i, j), value in np.ndenumerate(squareform(DELTA))}
SHEET |= {place: name for k, name in enumerate(LABELS) for place in ((2, 3 + k), (3 + k, 2))}


def xlsx(*sheets, hidden=()):
    book = openpyxl.Workbook()
    for k, cells in enumerate(sheets):
        sheet = book.create_sheet(f"sheet {k + 1}")
        sheet.sheet_state = "hidden" if k in hidden else "visible"
        for (row, column), value in cells.items():
            sheet.cell(row, column, value)
    del book["Sheet"]
    book.active = min(set(range(len(sheets))) - set(hidden))
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(*sheets, hidden=()):
    book = xlwt.Workbook()
    for k, cells in enumerate(sheets):
        sheet = book.add_sheet(f"sheet {k + 1}")
        sheet.visibility = int(k in hidden)
        for (row, column), value in cells.items():
            if str(value).startswith("#"):
                sheet.row(row - 1).set_cell_error(column - 1, {"#N/A": 42}.get(value, 7))
            else:
                sheet.write(row - 1, column - 1, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(*sheets, hidden=()):
    def cell(value):
        if value is None:
            return "<t:table-cell/>"
        kind = '"string"' if isinstance(value, str) else f'"float" o:value="{value}"'
        if str(value).startswith("#"):
            kind = '"float" o:value="0" t:formula="of:=A1"'
        return f"<t:table-cell o:value-type={kind}><x:p>{value}</x:p></t:table-cell>"

    # Spreadsheet programs repeat an empty cell to the edges of the sheet.
    edge = '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
    tables = "".join(
        f'<t:table t:name="sheet {k + 1}" t:style-name="{k in hidden}">'
        + "".join(
            f"<t:table-row>{''.join(cell(cells.get((i, j))) for j in range(1, 8))}{edge}"
            for i in range(1, 8)
        )
        + f'<t:table-row t:number-rows-repeated="1000000">{edge}</t:table>'
        for k, cells in enumerate(sheets)
    )
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in zip("otxs", ("office", "table", "text", "style"), strict=True)
    )
    style = '<s:style s:name="True"><s:table-properties t:display="false"/></s:style>'
    body = f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>"
    return zipped(
        {"content.xml": f"<o:document-content {spaces}>{style}{body}</o:document-content>"}
    )
