import hypothesis
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from threadpoolctl import threadpool_limits

matplotlib.use("Agg")
threadpool_limits(1)
hypothesis.settings.register_profile(
    "quick", max_examples=15, deadline=None, derandomize=True, database=None
)
hypothesis.settings.load_profile("quick")


@pytest.fixture
def levels():
    data = sm.datasets.macrodata.load_pandas().data.drop(columns=["year", "quarter"])
    return data.set_axis(pd.period_range("1959Q1", periods=len(data), freq="Q"))


@pytest.fixture
def endog(levels):
    growth = 100 * np.log(levels[["realgdp", "realcons", "realinv"]]).diff()
    return growth.join(levels["tbilrate"]).iloc[1:]


@pytest.fixture
def exog(levels):
    return levels[["unemp", "infl"]].iloc[1:]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
