"""Compiling where nothing can be cached."""

import subprocess
import sys


def test_solvers_compile_without_a_cache_folder():
    script = (
        "from numba.core import caching\n"
        "caching.CacheImpl._locator_classes = []\n"
        "from varx_ridge.solvers import coordinate_descent, homotopy, proximal\n"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
