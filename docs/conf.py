import varx_ridge

project = "varx_ridge"
release = varx_ridge.__version__
copyright = "2026, the varx_ridge developers"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.doctest", "numpydoc"]
exclude_patterns = ["_build"]
default_role = "py:obj"
html_theme = "furo"
html_title = project
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
add_module_names = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

# Every page's examples start from the data of the getting-started page.
doctest_global_setup = """
import os, tempfile, warnings
import matplotlib, numpy as np, pandas as pd, statsmodels.api as sm
matplotlib.use("Agg")
import varx_ridge as vr
from varx_ridge import *
warnings.simplefilter("error", vr.VARXWarning)
data = sm.datasets.macrodata.load_pandas().data
data.index = pd.period_range("1959Q1", periods=len(data), freq="Q")
data["growth"] = 400 * np.log(data["realgdp"]).diff()
data["spending"] = 400 * np.log(data["realgovt"]).diff()
data = data.iloc[1:]
endog, exog = data[["growth", "infl", "tbilrate"]], data[["spending"]]
home, scratch = os.getcwd(), tempfile.TemporaryDirectory()
os.chdir(scratch.name)
"""
doctest_global_cleanup = """
import matplotlib.pyplot
matplotlib.pyplot.close("all")
os.chdir(home)
scratch.cleanup()
"""
