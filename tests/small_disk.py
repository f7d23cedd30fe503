"""A small file system of a test's own, which it may fill."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def run_on_small_disk(script, mount_point):
    mount = 'mount -t tmpfs -o size=110m tmpfs "$0" && exec "$@"'
    prefix = ["unshare", "--mount", "--map-root-user", "sh", "-c", mount, mount_point]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("cannot mount a disk of its own")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parent.parent)}
    return subprocess.run(
        [*prefix, sys.executable, script, mount_point], capture_output=True, text=True, env=environment
    )


def fill_disk(mount_point):
    with contextlib.suppress(OSError), (mount_point / "filler").open("ab", buffering=0) as filler:
        while True:
            filler.write(bytes(4096))
    assert shutil.disk_usage(mount_point).free == 0
