import os
import shutil
import subprocess
import sys

import pytest

from corc_core.runtime import cache, compile_cache
from corc_core.runtime.compile_cache import compile_once, is_compiled, is_solver_compiled
from corc_core.runtime.jit import entry
from tests.damage import DAMAGES, files_in
from tests.support import ROOT

KERNEL = """
from corc_core.runtime.jit import entry
from corc_core.number import NUMBER

@entry
def answer():
    return NUMBER
"""
USE = """
from corc_core.kernels.answer import answer
from corc_core.runtime.compile_cache import compile_once, is_compiled

was_marked = is_compiled("answer")
compile_once("answer", answer)
print(answer(), was_marked, bool(answer.compiled.stats.cache_hits))
"""


def test_the_cache_follows_contents_and_the_processor_but_not_paths_or_times(tmp_path):
    def use(checkout, number, **variables):
        package = tmp_path / checkout / "corc_core"
        shutil.copytree(ROOT / "corc_core", package, copy_function=shutil.copyfile)
        (package / "kernels/answer.py").write_text(KERNEL)
        (package / "number.py").write_text(f"NUMBER = {number}")
        env = os.environ | {"CORC_CACHE_DIR": str(tmp_path / "cache")} | variables
        return subprocess.check_output([sys.executable, "-c", USE], cwd=package.parent, env=env, text=True).strip()

    assert use("first", 1) == "1 False False"
    assert use("moved", 1) == "1 True True"
    assert use("other-constant", 2) == "2 False False"
    assert use("other-processor", 1, NUMBA_CPU_NAME="generic") == "1 False False"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache, of which this process has used nothing."""
    (folder := tmp_path / cache.key_of("this processor")).mkdir()
    monkeypatch.setattr(compile_cache, "cache_directory", lambda: folder)
    monkeypatch.setattr(compile_cache, "_code_in_use", set())
    return folder


def double(number):
    return 2 * number


def run_afresh():
    """As a new process would. Returns the answer, and whether it was loaded."""
    kernel = entry(double)
    compile_once("double", lambda: kernel(21))
    return kernel(21), bool(kernel.compiled.stats.cache_hits)


@pytest.mark.parametrize("damage", DAMAGES)
def test_each_damaged_file_is_noticed_and_made_again(folder, damage):
    assert run_afresh() == (42, False)
    files = [path for path in files_in(folder) if path.parent != folder]
    assert len(files) == 4
    for path in files:
        damage(path)
        assert not is_compiled("double")
        assert run_afresh()[0] == 42
        assert is_compiled("double") and run_afresh() == (42, True)


def test_damage_to_any_file_of_the_solver_is_noticed_before_a_job_starts(tmp_path, monkeypatch):
    """Or the job would spend its time limit on compiling, and return its first plan unsearched."""
    assert is_solver_compiled(rules=True)
    for marker in map(compile_cache._marker, compile_cache.USUAL_PARTS + compile_cache.RARER_PARTS):
        for each in (marker, *compile_cache._listed_by(marker)):
            shutil.copytree(each.path, tmp_path / each.path.name, dirs_exist_ok=True)
    monkeypatch.setattr(compile_cache, "cache_directory", lambda: tmp_path)
    assert len(list(tmp_path.glob("*.anneal"))) > 1
    for path in files_in(tmp_path):
        content = path.read_bytes()
        for damage in DAMAGES:
            damage(path)
            assert not is_solver_compiled(rules=True), path
            path.write_bytes(content)
    assert is_solver_compiled(rules=True)


def test_stale_code_goes_but_not_that_of_a_running_process(folder, monkeypatch):
    def version(folder, name):
        code, marker = (cache.Entry(folder / f"{cache.key_of(name, kind)}.{kind}") for kind in ("kernel", "part"))
        compile_cache._write(code, compile_cache.CODE, b"code")
        compile_cache._write(marker, compile_cache.CODE_LIST, code.path.name.encode())
        for each in (code, marker):
            os.utime(each.path, (0, 0))
        return code.path, marker.path

    stale = version(folder, "stale") + version(folder.with_name(cache.key_of("an older Numba")), "stale")
    running = version(folder, "running")
    _hold = cache.Hold(folder, cache.key_in(running[1]))
    monkeypatch.setattr(compile_cache, "MAX_CODE_BYTES", 0)
    run_afresh()
    assert is_compiled("double") and all(path.exists() for path in running)
    assert not any(path.exists() for path in stale)
