import errno
import os
import stat
import subprocess
import sys

import pytest

from corc_client.outputs import EXTENSIONS, atomic_writer, check_output, write_plan
from corc_core.errors import CorcError, InputError


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plan.doc", "must end in .sol, .json"),
        ("plan", "must end in"),
        ("missing/plan.sol", "does not exist"),
        ("file/plan.sol", "is not a folder"),
        ("folder.sol", "names a folder"),
        ("new.sol/", "names a folder"),
        ("x" * 300 + ".sol", "too long"),
    ],
)
def test_bad_paths_are_refused(tmp_path, name, message):
    (tmp_path / "file").touch()
    (tmp_path / "folder.sol").mkdir()
    with pytest.raises(InputError, match=message):
        check_output(f"{tmp_path}/{name}")


def test_an_unwritable_folder_is_refused(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    # Permission bits would not stop root.
    monkeypatch.setattr("pathlib.Path.touch", refuse)
    with pytest.raises(InputError, match=r"plan\.sol: permission denied"):
        check_output(tmp_path / "plan.sol")


def test_geojson_needs_coordinates(tmp_path, make_plan):
    plan = make_plan([[1]], matrix=[[0, 1], [1, 0]])
    with pytest.raises(InputError, match="only a distance matrix"):
        check_output(tmp_path / "plan.geojson", plan.instance)
    with pytest.raises(InputError, match="only a distance matrix"):
        write_plan(plan, tmp_path / "plan.geojson")


def test_checking_leaves_nothing_behind(tmp_path, plan):
    for extension in EXTENSIONS:
        check_output(tmp_path / f"plan{extension.upper()}", None if extension == ".gpx" else plan.instance)
    assert not list(tmp_path.iterdir())


def test_the_old_file_stays_until_the_new_one_is_whole(tmp_path):
    path = tmp_path / "plan.sol"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_writer(path) as file:
        file.write(b"half")
        file.flush()
        assert path.read_text() == "old"
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_full_disk_is_named(tmp_path, plan, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(CorcError, match=r"plan\.sol: the disk is full") as caught:
        write_plan(plan, tmp_path / "plan.sol")
    assert not isinstance(caught.value, InputError)
    assert not list(tmp_path.iterdir())


def test_permissions_are_the_usual_ones_or_the_old_files(tmp_path, plan):
    usual, path = tmp_path / "usual", tmp_path / "plan.sol"
    usual.touch()
    write_plan(plan, path)
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o640)
    write_plan(plan, path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_a_link_is_written_through(tmp_path, plan):
    (tmp_path / "latest.sol").symlink_to("monday.sol")
    write_plan(plan, tmp_path / "latest.sol")
    assert (tmp_path / "latest.sol").is_symlink()
    assert (tmp_path / "monday.sol").read_text().endswith("Cost 152\n")


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with atomic_writer(tmp_path / "pipe") as file:
            file.write(b"routes")
        assert reader.read() == b"routes"


def test_importing_does_not_load_matplotlib():
    code = "import sys, corc_client.outputs; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
