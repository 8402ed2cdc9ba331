"""One small matrix in every layout, and reading it as a job would."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits

POINTS = np.array([[0, 0], [3, 0], [3, 4], [0, 4], [1, 1.0]])
MIXED = [4, 2, 0, 3, 1]


def frames(labels):
    """Exact distances but for one pair, and weights that leave that pair out."""
    delta, weights = squareform(pdist(POINTS)), 1 - np.eye(5)
    delta[0, 1] = delta[1, 0] = 99
    weights[0, 1] = weights[1, 0] = 0
    return (pd.DataFrame(values, labels, labels) for values in (delta, weights))


DELTA = [3, 4.5, 5, 6, 7.25, 8]
ABCD, NUMBERED = list("abcd"), list("1234")
ROWS = "0 3 4.5 5", "3 0 6 7.25", "4.5 6 0 8", "5 7.25 8 0"
CSV = ",a,b,c,d\na,0,3,4.5,5\nb,3,0,6,7.25\nc,4.5,6,0,8\nd,5,7.25,8,0\n"


def read(text, field="dissimilarities", limits=None, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return prepare({field: data, **options}, limits or Limits())


def refusal(text, **options):
    with pytest.raises(pfds.InputError) as caught:
        read(text, **options)
    return str(caught.value)


def square(labels, between=" ", head=""):
    rows = (between.join([label, *row.split()]) for label, row in zip(labels, ROWS, strict=True))
    return head + "\n".join(rows)


def tsplib(form, numbers):
    head = f"NAME : t\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{numbers}\nDISPLAY_DATA_SECTION\n1 0 0\nEOF\n"


def mega(form, rows):
    head = f"#mega\n!Title: t;\n!Format DataType=Distance DataFormat={form} NTaxa=4;\n"
    return f"{head}[1] #a\n[2] #b_{{group}}\n[3] #c\n[4] #d\n[ 1 2 3 4 ]\n{rows}"


SPACED = ["Mus m", "Homo s 2", "Pan", "Bos t"]
LAYOUTS = {
    "empty corner": (CSV, ABCD, "square"),
    "quoted corner": ('""' + CSV, ABCD, "square"),
    "named corner": ("name" + CSV, ABCD, "square"),
    "absent corner": (CSV[1:], ABCD, "square"),
    "no labels": ("\n".join(ROWS), NUMBERED, "square"),
    "header alone": ("a b c d\n" + "\n".join(ROWS), ABCD, "square"),
    "numeric header alone": ("7 8 9 10\n" + "\n".join(ROWS), ["7", "8", "9", "10"], "square"),
    "row labels alone": (square(ABCD, ","), ABCD, "square"),
    "numeric row labels alone": (square("5678", ","), list("5678"), "square"),
    "labels like values": (square(L := ["01", "1.10", "NA", "TRUE"], ",", ",01,1.10,NA,TRUE\n"), L, "square"),
    "numbered by pandas": (square("0123", ",", ",0,1,2,3\n"), list("0123"), "square"),
    "numbered by R": (square("1234", ",", '"","V1","V2","V3","V4"\n'), NUMBERED, "square"),
    "names mangled by R": (square(L := ["434", "a b", "c-d", "e"], ",", ",X434,a.b,c.d,e\n"), L, "square"),
    "group column": (square(["x,a", "x,b", "y,c", "y,d"], ",", "group,id,a,b,c,d\n"), ABCD, "square"),
    "row numbers and labels": (square(["1,a", "2,b", "3,c", "4,d"], ",", ",id,a,b,c,d\n"), ABCD, "square"),
    "columns in another order": (",d,a,c,b\na,5,0,4.5,3\nb,7.25,3,6,0\nc,8,4.5,0,6\nd,0,5,8,7.25", ABCD, "square"),
    "trailing delimiters": (CSV.replace("\n", ",,\n"), ABCD, "square"),
    "empty diagonal": (CSV.replace(",0", ","), ABCD, "square"),
    "empty diagonal, no labels": (",3,4.5,5\n3,,6,7.25\n4.5,6,,8\n5,7.25,8,", NUMBERED, "square"),
    "margin and empty rows": (",,\n" + "".join(f",,{line}\n\n" for line in CSV.split()), ABCD, "square"),
    "title and note": (f"Distances, 2024,,,\n# by hand\n\n{CSV}\nSource: a survey\n", ABCD, "square"),
    "Excel's sep line": ("sep=;\n" + CSV.replace(",", ";"), ABCD, "square"),
    "decimal commas": (CSV.replace(",", ";").replace(".", ","), ABCD, "square"),
    "decimal commas between spaces": (square(ABCD).replace(".", ","), ABCD, "square"),
    "quoted decimal commas": (CSV.replace("4.5", '"4,5"').replace("7.25", '"7,25"'), ABCD, "square"),
    "QIIME 2": (CSV.replace(",", "\t"), ABCD, "square"),
    "snp-dists": ("snp-dists 0.8.2" + CSV.replace(",", "\t"), ABCD, "square"),
    "mash table": ("#query" + CSV.replace(",", "\t"), ABCD, "square"),
    "labels with #": (square(L := ["#1", "#2", "#3", "#4"], ",", ",#1,#2,#3,#4\n"), L, "square"),
    "R write.table": (square([f'"{s}"' for s in SPACED], " ", '"' + '" "'.join(SPACED) + '"\n'), SPACED, "square"),
    "pandas printed": (pd.DataFrame(squareform(DELTA), SPACED, SPACED).to_string(), SPACED, "square"),
    "pandas printed in blocks": (pd.DataFrame(squareform(DELTA), ABCD, ABCD).to_string(line_width=16), ABCD, "square"),
    "count": ("4\n" + "\n".join(ROWS), NUMBERED, "square"),
    "count twice": ("4 4\n" + "\n".join(ROWS), NUMBERED, "square"),
    "PHYLIP square": (square(ABCD, "  ", "   4\n"), ABCD, "square"),
    "PHYLIP names with spaces": (square([f"{s:10}" for s in SPACED], " ", "4\n"), SPACED, "square"),
    "PHYLIP numbered names": (square(L := ["s 1", "s 2", "s 3", "s 4"], " ", "4\n"), L, "square"),
    "PHYLIP full-width names": ("4\nSalmonella\nE. coli K23\nB.subtilis4.5 6\nVibrio    5 7.25 8", ["Salmonella", "E. coli K2", "B.subtilis", "Vibrio"], "lower"),
    "PHYLIP wrapped": ("4\na 0 3\n 4.5 5\nb 3 0 6\n 7.25\nc 4.5\n 6 0 8\nd 5 7.25\n 8 0", ABCD, "square"),
    "PHYLIP lower": ("4\na\nb 3\nc 4.5 6\nd 5 7.25 8", ABCD, "lower"),
    "PHYLIP lower, numeric names": ("4\n7\n8 3\n9 4.5 6\n10 5 7.25 8", ["7", "8", "9", "10"], "lower"),
    "PHYLIP upper": ("4\na 3 4.5 5\nb 6 7.25\nc 8\nd", ABCD, "upper"),
    "mash triangle": ("\t4\na\nb\t3\nc\t4.5\t6\nd\t5\t7.25\t8", ABCD, "lower"),
    "PLINK triangle": ("3\n4.5\t6\n5\t7.25\t8\n", NUMBERED, "lower"),
    "lower with diagonal": ("0\n3 0\n4.5 6 0\n5 7.25 8 0", NUMBERED, "lower_diagonal"),
    "lower, padded": ("3,,\n4.5,6,\n5,7.25,8", NUMBERED, "lower"),
    "lower under a title": ("Distances\na 0\nb 3 0\nc 4.5 6 0\nd 5 7.25 8 0", ABCD, "lower_diagonal"),
    "lower under a header": ("a,b,c,d\n3\n4.5,6\n5,7.25,8", ABCD, "lower"),
    "lower in a square": (",a,b,c,d\na,,,,\nb,3,,,\nc,4.5,6,,\nd,5,7.25,8,", ABCD, "lower"),
    "lower beside NA": ("0 NA NA NA\n3 0 NA NA\n4.5 6 0 NA\n5 7.25 8 0", NUMBERED, "lower_diagonal"),
    "upper": ("3 4.5 5\n6 7.25\n8", NUMBERED, "upper"),
    "upper with diagonal": ("0 3 4.5 5\n0 6 7.25\n0 8\n0", NUMBERED, "upper_diagonal"),
    "upper in a square": (",a,b,c,d\na,0,3,4.5,5\nb,,0,6,7.25\nc,,,0,8\nd,,,,0", ABCD, "upper_diagonal"),
    "upper, no first column": (",b,c,d\na,3,4.5,5\nb,,6,7.25\nc,,,8", ABCD, "upper"),
    "upper, empty last row": (",a,b,c,d\na,,3,4.5,5\nb,,,6,7.25\nc,,,,8\nd,,,,", ABCD, "upper"),
    "R dist": ("     a    b    c\nb 3.00          \nc 4.50 6.00     \nd 5.00 7.25 8.00", ABCD, "lower"),
    "R dist, numbered": ("     1    2    3\n2 3.00\n3 4.50 6.00\n4 5.00 7.25 8.00", NUMBERED, "lower"),
    "R dist in blocks": ("     1    2\n2 3.00\n3 4.50 6.00\n4 5.00 7.25\n     3\n2\n3\n4 8.00", NUMBERED, "lower"),
    "R dist, both triangles": ("   a b c d\na 3 4.5 5\nb 3 6 7.25\nc 4.5 6 8\nd 5 7.25 8", ABCD, "square"),
    "one row": ("3, 4.5, 5, 6, 7.25, 8", NUMBERED, "condensed"),
    "one column": ("3\n4.5\n5\n6\n7.25\n8", NUMBERED, "condensed"),
    "one column of decimal commas": ("3,0\n4,5\n5,0\n6,0\n7,25\n8,0", NUMBERED, "condensed"),
    "one named column": ("x\n3\n4.5\n5\n6\n7.25\n8", NUMBERED, "condensed"),
    "one numbered column": (pd.Series(DELTA).to_csv(), NUMBERED, "condensed"),
    "mothur": (P := "a b 3\na c 4.5\na d 5\nb c 6\nd b 7.25\nc d 8\n", ABCD, "pairs"),
    "pairs with a header": ("from,to,km\n" + P.replace(" ", ","), ABCD, "pairs"),
    "pairs under titles": ("Distances,,\nExported 2024-03-01,,\n,,\nfrom,to,km\n" + P.replace(" ", ","), ABCD, "pairs"),
    "pairs with decimal commas": (P.replace(".", ","), ABCD, "pairs"),
    "numbered pairs": (P.translate(str.maketrans("abcd", "1234")), NUMBERED, "pairs"),
    "mash dist": ((P + "a a 0\nb a 3\n").replace("\n", " 1e-9 3/1000\n").replace(" ", "\t"), ABCD, "pairs"),
    "pairs melted by R": ('"","Var1","Var2","value"\n' + "".join(f"{k},{r}\n" for k, r in enumerate(P.replace(" ", ",").split(), 1)), ABCD, "pairs"),
    "pairs with the distance last": ("x y sites distance\n" + "".join(f"{r[:3]} 99{r[3:]}\n" for r in P.splitlines()), ABCD, "pairs"),
    "pairs stacked by pandas": (pd.DataFrame(squareform(DELTA), ABCD, ABCD).stack().to_csv(), ABCD, "pairs"),
    "pairs stacked and numbered": (pd.DataFrame(squareform(DELTA)).stack().reset_index().to_csv(), list("0123"), "pairs"),
    "pairs with unnamed columns": ("0 1 2\n" + P, ABCD, "pairs"),
    "pairs with an id": ("id from to km\n" + "".join(f"{k} {r}\n" for k, r in enumerate(P.translate(str.maketrans("abcd", "5678")).splitlines())), list("5678"), "pairs"),
    "R dist, both triangles, numbered": ("   1 2 3 4\n1   3 4.5 5\n2 3   6 7.25\n3 4.5 6   8\n4 5 7.25 8", NUMBERED, "square"),
    "R matrix in blocks": ("      [,1] [,2]\n [1,] 0 3\n [2,] 3 0\n [3,] 4.5 6\n[10,] 5 7.25\n      [,3] [,4]\n [1,] 4.5 5\n [2,] 6 7.25\n [3,] 0 8\n[10,] 8 0", ["[1,]", "[2,]", "[3,]", "[10,]"], "square"),
    "numbers above two label columns": (square(["1,a", "2,b", "3,c", "4,d"], ",", ",,1,2,3,4\n"), ABCD, "square"),
    "one column from pandas": (pd.Series(DELTA).to_csv(index=False), NUMBERED, "condensed"),
    "MEGA lower": (mega("LowerLeft", "[1]\n[2] 3\n[3] 4.5 6\n[4] 5 7.25 8"), ABCD, "lower"),
    "MEGA upper": (mega("UpperRight", "[1] 3 4.5 5\n[2] 6 7.25\n[3] 8\n[4]"), ABCD, "upper"),
    "TSPLIB full": (tsplib("FULL_MATRIX", " ".join(ROWS).replace("0", "9999")), NUMBERED, "square"),
    "TSPLIB upper row": (tsplib("UPPER_ROW", "3 4.5\n5 6 7.25 8"), NUMBERED, "upper"),
    "TSPLIB upper col": (tsplib("UPPER_COL", "3 4.5 6 5\n7.25 8"), NUMBERED, "lower"),
    "TSPLIB upper diag row": (tsplib("UPPER_DIAG_ROW", "0 3 4.5 5 0 6 7.25 0 8 0"), NUMBERED, "upper_diagonal"),
}  # fmt: skip


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()
