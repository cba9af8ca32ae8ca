import errno
import os
import tempfile
from types import SimpleNamespace

import pytest
from ucell.instances import InputError
from ucell.instances.storage import check_writable, replacing, write_text


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Full"), InputError)]
)
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, failure, raised):
    path = tmp_path / "design.json"
    write_text(path, "old")
    with pytest.raises(raised), replacing(path) as draft:
        draft.write_text("half")
        raise failure
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_links_and_permissions_survive(tmp_path):
    real, link = tmp_path / "real.json", tmp_path / "link.json"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_text(link, "né\r\n")
    assert link.is_symlink() and real.read_bytes() == b"n\xc3\xa9\r\n" and real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing/a.json", "its folder does not exist"),
        ("", "it is a folder"),
        ("pipe", "not an ordinary file"),
        ("pipe/a.json", "cannot be written"),
        ("x" * 300, "cannot be written"),
    ],
    ids=lambda value: value[:14],
)
def test_bad_paths_are_refused(tmp_path, name, message):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name)


def test_checking_a_path_creates_nothing(tmp_path):
    check_writable(tmp_path / "a.json")
    assert list(tmp_path.iterdir()) == []


def test_a_forbidden_folder_is_asked_once_on_windows(tmp_path, monkeypatch):
    """There `os.access` says yes to any folder, and `tempfile` then tries one name after another."""
    attempts = []

    def refuse(*arguments):
        attempts.append(arguments)
        assert len(attempts) == 1
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt", "open": refuse}))
    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(InputError, match="Access is denied"):
        check_writable(tmp_path / "a.json")
