import tempfile
from pathlib import Path

from pfds_service import spool


def test_an_abandoned_upload_is_removed_and_one_in_use_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / f"{spool.PREFIX}old").write_bytes(b"1,2,3")
    with spool.spooled() as file:
        file.write(b"4,5,6")
        file.flush()
        spool.remove_abandoned()
        assert list(tmp_path.iterdir()) == [Path(file.name)]
