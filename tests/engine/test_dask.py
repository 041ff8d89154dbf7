import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.corpus import EXAMPLES


@pytest.mark.skipif(not find_spec("distributed"), reason="the dask extra is not installed")
def test_a_local_cluster_gives_the_samples_of_one_process():
    done = subprocess.run(
        [sys.executable, EXAMPLES / "dask_cluster.py"], capture_output=True, text=True, timeout=120
    )
    assert done.stdout == "2000 samples from the cluster; equal to one process's: True\n", done.stderr
