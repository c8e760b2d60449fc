import pytest

from exact_ocmdp import InputError
from exact_ocmdp.base.files import write_atomically


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "c.json").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match=r"cannot write .*c\.json: No space"):
        write_atomically(tmp_path / "c.json", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("c.json", "old")]
