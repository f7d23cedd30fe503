import subprocess
import sys

import pytest

from scripts.cluster import environment
from tests.support import ROOT


@pytest.mark.timeout(900)
def test_no_kernel_reads_or_writes_outside_its_arrays(tmp_path):
    """Buffers are sized by hand, and compiled code checks no index. This compiles it all anew, with checks."""
    checked = environment(NUMBA_BOUNDSCHECK="1", NUMBA_OPT="0", CORC_CACHE_DIR=str(tmp_path))
    command = [sys.executable, "-m", "tests.worker.solvers.checked_run"]
    done = subprocess.run(command, cwd=ROOT, env=checked, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("checks are on\n4 variants\n", "")
