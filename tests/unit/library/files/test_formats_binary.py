"""MATLAB files, QIIME 2 artifacts, and the formats that are refused by name."""

import bz2
import gzip
import lzma
import pickle

import numpy as np
import pytest
from scipy import sparse

from pfds.files.workbook import compound
from pfds.limits import Limits
from tests.support.formats import (
    DELTA,
    FULL,
    SQUARE,
    UUID,
    mat,
    matrix,
    pairs,
    refusal,
    suggested,
    table,
    zipped,
)

RDS = b"X\n\0\0\0\3\0\4\2\1"


@pytest.mark.parametrize("compressed", [False, True])
def test_a_matlab_variable_is_chosen_by_its_shape_or_by_sheet(compressed):
    rows = np.arange(6, dtype=np.int16).reshape(2, 3)
    variables = {"note": "text", "n": 4, "X": rows, "D": SQUARE, "s": {"twice": 2 * SQUARE}}
    data = mat(variables, do_compression=compressed)
    assert (pairs(data), table(data).values.tolist()) == (DELTA, rows.tolist())
    assert pairs(data, sheet=suggested(matrix, data)) == [2 * d for d in DELTA]
    assert "no matrix of real numbers" in refusal(data, sheet="note")


def test_matlabs_vectors_and_sparse_matrices_are_read():
    assert matrix(mat({"d": np.array(DELTA)})).values.tolist() == DELTA
    graph = sparse.csc_array([[0, 2.0, 0], [0, 0, 5], [0, 0, 0]])
    np.testing.assert_equal(pairs(mat({"A": graph})), [2, np.nan, 5])
    assert table(mat({"A": graph})).values.tolist() == graph.toarray().tolist()
    assert "set paths to true" in refusal(mat({"A": graph.astype(bool)}))
    assert "no matrix of real numbers" in refusal(mat({"Z": SQUARE * 1j}))


def test_size_limits_apply_to_what_is_declared():
    small = Limits(max_binary_bytes=5000, max_text_bytes=5000)
    assert "unpacked" in refusal(mat({"D": np.zeros((99, 99))}, do_compression=True), limits=small)
    assert "PFDS_MAX_OBJECTS" in refusal(mat({"A": sparse.csc_array((10**9, 2))}), table)
    artifact = zipped({f"{UUID}/data/distance-matrix.tsv": "0" * 9999})
    assert "unpacked" in refusal(artifact, limits=small)


def test_an_artifacts_own_matrix_is_read():
    other = f"{UUID}/provenance/data/distance-matrix.tsv"
    assert pairs(zipped({other: "0", f"{UUID}/data/distance-matrix.tsv": FULL})) == DELTA


FOREIGN = [
    (RDS, ".rds"),
    (gzip.compress(RDS), ".rds"),
    (bz2.compress(RDS), ".rds"),
    (lzma.compress(b"RDX3\n" + RDS), ".RData"),
    (lzma.compress(FULL.encode()), "xz"),
    (b"$FL2@(#) SPSS", "SPSS"),
    (b"<stata_dta><header>", "Stata"),
    (bytes(12) + b"\xc2\xea\x81\x60", "SAS"),
    (b"\x89HDF\r\n\x1a\n", "HDF5"),
    (b"\x89HDF\r\n\x1a\n\0biom-format.org", "BIOM 2"),
    (b"MATLAB 7.3 MAT-file", "-v7"),
    (mat({"D": SQUARE}, format="4"), "MATLAB 4"),
    (b'{"id": null, "format": "Biological Observation Matrix 1.0.0"}', "BIOM 1"),
    (b"PAR1\x15\x04", "Parquet"),
    (b"ARROW1\0\0", "Feather"),
    (pickle.dumps(DELTA), "pickle"),
    (zipped({"a.npy": ""}), ".npz"),
    (zipped({f"{UUID}/data/feature-table.biom": ""}), "biom convert"),
    (zipped({f"{UUID}/data/tree.nwk": ""}), "not a distance matrix"),
    (compound.holding("EncryptedPackage", b"x"), "password"),
    (zipped({"content.xml": "", "META-INF/manifest.xml": "<encryption-data/>"}), "password"),
]


@pytest.mark.parametrize(("data", "name"), FOREIGN, ids=[name for _, name in FOREIGN])
def test_a_known_format_is_refused_by_its_name(data, name):
    assert name in refusal(data)
