"""Data frames and new rows, here and on a service."""

import numpy as np
import pandas as pd
import pytest

import pfds

COUNTS = np.random.default_rng(0).poisson(30, (12, 5)) * 2.0


def test_frames_of_dropped_rows_pair_lists_and_remote_jobs(service):
    frame = pd.DataFrame(COUNTS, columns=list("vwxyz"))
    frame.loc[3, "x"] = np.nan
    with pfds.Client(service.url) as client:
        remote = client.result(client.submit(features=frame, missing="drop").id)
    here = pfds.solve(features=frame, missing="drop")
    pd.testing.assert_frame_equal(remote.to_frame(), here.to_frame())
    assert list(here.to_frame().index) == [0, 1, 2, *range(4, 12)]
    assert np.array_equal(*(r.place(features=COUNTS[3]).configuration for r in (here, remote)))
    pairs = pd.DataFrame(
        {"from": [30, 30, 10, 10], "to": [10, 20, 20, 5], "distance": [3.0, 4, 5, 1]}
    )
    assert list(pfds.solve(pairs).to_frame().index) == [30, 10, 20, 5]
    assert list(pd.DataFrame(here.trajectory)) == ["lambda", "stress", "penalty", "iterations"]
    assert pd.DataFrame(here.worst_pairs)["share"].tolist() == [
        pair.share for pair in here.worst_pairs
    ]


def test_new_rows_are_checked_and_have_no_quota_in_process(service):
    frame = pd.DataFrame(COUNTS, columns=list("vwxyz"))
    result = pfds.solve(features=frame, standardize="sqrt")
    assert len(result.place(features=np.tile(COUNTS, (100, 1))).stress) == 1200
    for bad, message in ((frame.iloc[:, 1:], "lack: 'v'"), (COUNTS[:, 1:], "5 columns"), (-COUNTS, "too low"), (frame.assign(x=np.nan), "'x' of new object 1 is missing")):  # fmt: skip
        with pytest.raises(pfds.InputError, match=message):
            result.place(features=bad)
    with pytest.raises(pfds.InputError, match="keeps no features"):
        pfds.solve([3, 4, 5]).place(features=COUNTS)
    job = service.solve({"features": frame.to_dict("list"), "standardize": "sqrt"})
    placed = service.http.post(
        job["links"]["placements"], json={"features": frame[:2].to_dict("list")}
    )
    assert (
        placed.json()["configuration"]
        == result.place(features=frame.iloc[:2]).configuration.tolist()
    )
