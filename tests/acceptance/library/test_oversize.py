"""A tiny file that unpacks to a great deal is answered under a cap on memory, by every reader."""

import io
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import xlwt
from scipy import sparse

import pfds
from tests.support.data import cloud
from tests.support.formats import mat, zipped
from tests.support.workbooks import SHEET, ods, xlsx

LONG = "x" * 32_000
CAPPED = """
import pathlib, re, resource, sys
import pfds
pfds.inspect([3, 4, 5])
taken = int(re.findall(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[0])
resource.setrlimit(resource.RLIMIT_DATA, (1024 * taken + (400 << 20),) * 2)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        print(path.name, len(pfds.inspect(features=path).labels))
    except pfds.InputError as error:
        print(path.name, error.code)
"""


def changed(data, **members):
    """A zip archive in which each member whose name ends so has another content."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        old = {name: archive.read(name) for name in archive.namelist()}
    ends = {f"{end}.xml": text for end, text in members.items()}
    return zipped({name: ends.get(name.rpartition("/")[2], text) for name, text in old.items()})


def book(cells, more=""):
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    sheet = f"<worksheet {space}><sheetData>{cells}</sheetData>{more}</worksheet>"
    with zipfile.ZipFile(file := io.BytesIO(changed(xlsx(SHEET), sheet1=sheet)), "a") as archive:
        if "xl/sharedStrings.xml" not in archive.namelist():
            archive.writestr("xl/sharedStrings.xml", "")
    return changed(file.getvalue(), sharedStrings=f"<sst {space}><si><t>{LONG}</t></si></sst>")


def old_book():
    sheet = (workbook := xlwt.Workbook()).add_sheet("s")
    for row, column in np.ndindex(200, 100):
        sheet.write(row, column, LONG)
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def market(rows, columns):
    entries = "".join(f"{k} {k} {k}\n" for k in range(1, rows + 1))
    return f"%%MatrixMarket matrix coordinate real general\n{rows} {columns} {rows}\n{entries}".encode()


def test_no_small_file_takes_much_memory(tmp_path):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a limit on a process's data")
    far = (
        '<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="{0}"><c r="{1}{0}"><v>1</v></c></row>'
    )
    merged = '<mergeCells><mergeCell ref="A1:A200000"/></mergeCells>'
    with zipfile.ZipFile(io.BytesIO(ods(SHEET))) as archive:
        content = archive.read("content.xml").decode()
    repeated = content.replace(
        "<t:table-cell o:", '<t:table-cell t:number-columns-repeated="999" o:'
    )
    repeated = repeated.replace("<t:table-row>", '<t:table-row t:number-rows-repeated="999">')
    files = {
        "shared.xlsx": (
            book(("<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>") * 300),
            "too_large",
        ),
        "merged.xlsx": (book(far.format(200_000, "B"), merged), "too_large"),
        "corner.xlsx": (book(far.format(1_000_000, "Z")), "too_large"),
        "shared.xls": (old_book(), "too_large"),
        "repeated.ods": (zipped({"content.xml": repeated}), "too_large"),
        "too_wide.mtx": (market(3, 40_000_000), "over_limit"),
        "wide.mtx": (market(60, 1_900_000), "60"),
        "wide.mat": (
            mat({"A": sparse.eye_array(90, 1_000_000).tocsc()}, do_compression=True),
            "90",
        ),
        "commas.csv": (b"a" + b",1" * 30_000_000, "over_limit"),
    }
    for name, (data, _) in files.items():
        (tmp_path / name).write_bytes(data)
    printed = subprocess.check_output([sys.executable, "-c", CAPPED, tmp_path], text=True)
    assert dict(map(str.split, printed.splitlines())) == {
        name: end for name, (_, end) in files.items()
    }


@pytest.mark.parametrize("metric", ["cosine", "bray", "correlation"])
def test_a_sparse_table_gives_the_map_of_the_full_one(metric):
    table = sparse.random_array((12, 30_000), density=0.002, rng=0) + sparse.eye_array(12, 30_000)
    few, full = (
        pfds.solve(features=x, metric=metric, effort=0.1) for x in (table, table.toarray())
    )
    assert few.stress == pytest.approx(full.stress)
    assert (len(few.input.columns) < 1000) == (metric != "correlation")
    new = table.tocsr()[[3]]
    assert few.place(features=new).configuration == pytest.approx(
        full.place(features=new).configuration, abs=1e-5
    )


def test_a_damaged_result_raises_an_input_error_at_worst(tmp_path):
    pfds.solve(cloud(6), effort=0.1).save(path := tmp_path / "result.npz")
    data, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    headers = [
        k for k in range(len(data)) if data[k : k + 2] == b"PK" or data[k : k + 5] == b"NUMPY"
    ]
    for _ in range(400):
        at, damaged = random.choice(headers) + random.integers(60), bytearray(data)
        damaged[at : at + 2] = struct.pack("<H", random.choice([1, 8, 99, 0xFFFF, 0x2828]))
        path.write_bytes(damaged[: random.choice([len(data)] * 9 + [at])])
        try:
            pfds.load(path)
        except pfds.InputError:
            refused += 1
    assert refused > 100
