"""Samples of the formats that announce themselves, and their readers."""

import io
import zipfile

import numpy as np
import pytest
from scipy.io import savemat
from scipy.spatial.distance import squareform

from pfds import InputError
from pfds.files import Hints, containers, dialects, read_matrix
from pfds.limits import Limits
from pfds.notices import collecting

DELTA = [3, 4.5, 5, 6, 7.25, 8]
ABCD = list("abcd")
SQUARE = squareform(DELTA)
UUID = "00000000-0000-4000-8000-000000000000"


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


LOWER = "a 0\nb 3 0\nc 4.5 6 0\nd 5 7.25 8 0"
FULL = "0 3 4.5 5\n3 0 6 7.25\n4.5 6 0 8\n5 7.25 8 0\n"
EDGES = "2 1 3\n3 1 4.5\n4 1 5\n3 2 6\n4 2 7.25\n4 3 8\n"


def encoded(data):
    return data.encode() if isinstance(data, str) else data


def matrix(data, limits=None, **hints):
    return read_matrix(encoded(data), Hints(limits or Limits(), **hints)).dense()


def pairs(data, **hints):
    values = matrix(data, **hints).values
    return squareform(np.fmax(values, values.T), checks=False).tolist()


def table(data, **given):
    hints = Hints(Limits(), features=True, **given)
    found = containers.unpack(encoded(data), hints)
    return dialects.self_describing(found, hints) if isinstance(found, str) else found


def refusal(data, reader=matrix, **hints):
    with pytest.raises(InputError) as caught:
        reader(data, **hints)
    return str(caught.value)


def notices(reader, data, **hints):
    with collecting() as found:
        reader(data, **hints)
    return found


def suggested(reader, data):
    """The other sheet that the first notice offers."""
    return notices(reader, data)[0].remedies[0].set["sheet"]


def nexus(form, rows):
    taxa = "#NEXUS [it's [a] note;]\nbegin taxa; dimensions ntax=4; taxlabels a b c d; end;\n"
    return f"{taxa}BEGIN DISTANCES;\nFORMAT {form};\nMATRIX\n{rows}\n;\nEND;\n"


def market(kind, rest):
    return f"%%MatrixMarket matrix {kind}\n% a note\n{rest}"


MATRICES = {
    "NEXUS's defaults": (nexus("", LOWER), ABCD),
    "NEXUS upper": (nexus("triangle = UPPER nodiagonal", "a 3 4.5\n5 b 6 7.25 c 8 d"), ABCD),
    "NEXUS without labels": (nexus("nolabels nodiagonal", "3\n4.5 6\n5 7.25 8"), ABCD),
    "NEXUS by number": (nexus("nodiagonal", "4\n3 3\n2 4.5 6\n1 5 7.25 8"), ABCD[::-1]),
    "NEXUS interleaved": (
        nexus("interleave", "a 0\nb 3 0\nc 4.5 6\nd 5 7.25\n\nc 0\nd 8 0"),
        ABCD,
    ),
    "NEXUS names": (
        nexus("", LOWER.replace("a", "[1]'it''s [a];'").replace("b", "b_1")),
        ["it's [a];", "b_1", "c", "d"],
    ),
    "SplitsTree": (
        nexus("labels=no no diagonal triangle=both", "3 4.5 5\n3 6 7.25\n4.5 6 8\n5 7.25 8"),
        ABCD,
    ),
    "DL": (f"dl n = 4\r\nlabels:\r\na,b,c,d\r\ndata:\r\n{FULL}", ABCD),
    "DL lower": (f"DL N=4 FORMAT=LOWERHALF\nLABELS EMBEDDED\nDATA:\na b c d\n{LOWER}", ABCD),
    "DL in two cases": (
        "dl n=4 labels embedded data:\nA b c d\n"
        + "".join(f"{ABCD[k]} {row}\n" for k, row in enumerate(FULL.splitlines())),
        ABCD,
    ),
    "DL upper": ("dl n=4 format=uh diagonal absent data: 3 4.5 5 6 7.25 8", None),
    "DL edges": (
        f'dl n=4 format=edgelist1\nlabels:\n"a n=1" b c d\ndata:\n{EDGES}',
        ["a n=1", "b", "c", "d"],
    ),
    "Market array": (
        market("array real symmetric", "4 4\n0\n3\n4.5\n5\n0\n6\n7.25\n0\n8\n0"),
        None,
    ),
    "Market entries": (market("coordinate real symmetric", f"4 4 6\n{EDGES}"), None),
    "Clustal": (
        "#\n#  Percent Identity  Matrix - created by Clustal2.1\n\n"
        + "".join(f"  {k + 1}: {ABCD[k]}  {row}\n" for k, row in enumerate(FULL.splitlines())),
        ABCD,
    ),
    "PHYLIP is not word2vec": (
        "4 4\n" + "".join(f"{ABCD[k]} {row}\n" for k, row in enumerate(FULL.splitlines())),
        ABCD,
    ),
    "names are not Orange's": (
        f"C#a,D#b,S#c,T#d\n{FULL.replace(' ', ',')}",
        ["C#a", "D#b", "S#c", "T#d"],
    ),
}
SHARED = (
    "label\tGroup\tnumOtus\tO1\tO2\tO3\nunique\tA\t3\t1\t2\t3\t\nunique\tB\t3\t4\t5\t6\t\n"
    "0.03\tA\t2\t3\t3\n0.03\tB\t2\t9\t6\n"
)
FEATURES = {
    "mothur": SHARED,
    "word2vec": "2 3\nA 1 2 3 \nB 4 5 6 \n",
    "Orange": "x\ty\tname\tz\nc\tcontinuous\tstring\tc\n\t\tmeta\n1\t2\tA\t3\n4\t5\tB\t6\n",
    "Orange's prefixes": "mS#name,C#x,y,z,i#junk\nA,1,2,3,0\nB,4,5,6,0\n",
    "Orange lower on a sheet": "sep=\t\n\nmS#name\tx\ty\tz\nA\t1\t2\t3\nB\t4\t5\t6\n",
    "DL matrix": "dl nr=2, nc=3\nrow labels embedded\ndata:\nA 1 2 3\nB 4 5 6\n",
    "DL edges": "dl nr=2 nc=3 format=edgelist2 labels embedded data:\n"
    "A x 1\nA y 2\nA z 3\nB z 6\nB y 5\nB x 4\n",
}
