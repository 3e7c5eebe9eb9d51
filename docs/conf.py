import doctest
import os
from pathlib import Path

import varx_ridge

project = "varx_ridge"
release = varx_ridge.__version__
copyright = "2026, the varx_ridge developers"
extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.doctest",
    "autodocsumm",
    "myst_nb",
    "numpydoc",
    "sphinx-mathjax-offline",
]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
nb_execution_mode = "off"  # CI runs the notebooks, and they keep their outputs
autodoc_default_options = {"autosummary-nosignatures": True}
default_role = "py:obj"
html_theme = "furo"
html_title = project
html_static_path = ["_static"]
html_css_files = ["manual.css"]
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
add_module_names = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

# The replications are skipped where their data are absent.
beside = Path(__file__).resolve().parents[2] / "shared" / "data"
if beside.is_dir():
    os.environ.setdefault("VARX_RIDGE_DATA", str(beside))

# pandas pads lines with spaces, which the pages do not keep.
doctest_default_flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

# pytest runs the examples in docstrings.
doctest_test_doctest_blocks = ""

# No name from here is for the examples: each page must run by itself.
doctest_global_setup = """
import os as _os, tempfile as _tempfile, warnings as _warnings
import matplotlib.pyplot as _plt, varx_ridge as _vr
_plt.switch_backend("Agg")
_plt.rcParams["figure.max_open_warning"] = 0
_warnings.simplefilter("error", _vr.VARXWarning)
_no_data = "VARX_RIDGE_DATA" not in _os.environ
_home, _scratch = _os.getcwd(), _tempfile.TemporaryDirectory()
_os.chdir(_scratch.name)
"""
doctest_global_cleanup = """
_plt.close("all")
_os.chdir(_home)
_scratch.cleanup()
"""
