import subprocess
import sys

PROGRAM = """
import sys
from corc_core.runtime.imports import defer_unused_numpy
defer_unused_numpy()
import scipy.spatial, numpy
print("numpy.f2py.rules" in sys.modules, "numpy.testing._private" in sys.modules)
numpy.testing.assert_equal(1, 1)
print("numpy.testing._private" in sys.modules)
"""


def test_unused_parts_of_numpy_stay_out_until_they_are_used():
    result = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True)
    assert result.stdout.split() == ["False", "False", "True"]
