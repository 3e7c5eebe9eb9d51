"""What tests share. Its simulations and formulas owe nothing to the package."""

import json
import os
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from varx_ridge.models.ridge import RidgeVARX

SHARED = Path(os.environ.get("VARX_RIDGE_SHARED", Path(__file__).parents[2] / "shared"))
REFERENCE = Path(__file__).parent / "reference"
A1 = np.array([[0.5, 0.1, 0.0], [0.2, 0.4, -0.1], [0.0, 0.3, 0.3]])
IMPACT = np.array([[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [-0.3, 0.4, 0.8]])


def shared(name):
    if not (SHARED / name).exists():
        assert not os.environ.get("VARX_RIDGE_REQUIRE_SHARED"), f"{name} is missing"
        pytest.skip(f"{name} is third-party material that is not distributed")
    return SHARED / name


def r_vars(key):
    path = REFERENCE / "vars_macrodata.json"
    return json.loads(path.read_text())[key]


def close(actual, expected, tolerance=1e-8):
    """Equal in shape, and in value relative to the largest expected one."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    scale = np.abs(expected).max(initial=0)
    np.testing.assert_allclose(
        actual, expected, tolerance, tolerance * scale * 1e-2, equal_nan=False
    )


def simulate(seed, rows=200, coefs=A1, impact=IMPACT, shocks=None):
    rng = np.random.default_rng(seed)
    if shocks is None:
        shocks = rng.standard_normal((rows, len(impact)))
    y = np.vstack([rng.standard_normal((50, len(impact))), shocks]) @ impact.T
    for t in range(1, len(y)):
        y[t] += coefs @ y[t - 1]
    return y[50:]


def panel(seed, rows, count):
    """Many correlated autoregressions."""
    impact = np.linalg.cholesky(0.3 + 0.7 * np.eye(count))
    return simulate(seed, rows, 0.5 * np.eye(count), impact)


def dated(values, freq="Q", start="1980-01"):
    index = pd.period_range(start, periods=len(values), freq=freq)
    return pd.DataFrame(values, index, list("abcdefgh")[: values.shape[1]])


def lagged(y, lags):
    """Regressors with a constant, and responses."""
    y = np.asarray(y)
    columns = [y[lags - lag : len(y) - lag] for lag in range(1, lags + 1)]
    return np.hstack([np.ones((len(y) - lags, 1)), *columns]), y[lags:]


def slow_ridge(x, y, strength, center=0.0):
    """Params and each equation's (G + L)^-1, with zeros where strength is infinite."""
    strength = np.broadcast_to(
        np.reshape(strength, (x.shape[1], -1)), (x.shape[1], y.shape[1])
    )
    center = center + np.zeros(strength.shape)
    inverses = np.zeros((y.shape[1], x.shape[1], x.shape[1]))
    for i, penalty in enumerate(strength.T):
        kept = np.flatnonzero(np.isfinite(penalty))
        inverses[i][np.ix_(kept, kept)] = np.linalg.inv(
            x[:, kept].T @ x[:, kept] + np.diag(penalty[kept])
        )
    steps = np.einsum("iab,bi->ai", inverses, x.T @ (y - x @ center))
    return center + steps, inverses


def minnesota_strengths(y, lags, lam, own, decay):
    x, target = lagged(y, lags)
    count = target.shape[1]
    strength = np.zeros((x.shape[1], count))
    for j in range(count):
        columns = 1 + j + count * np.arange(lags)
        rss = np.linalg.lstsq(x[:, [0, *columns]], target[:, j], rcond=None)[1][0]
        for lag, column in enumerate(columns, 1):
            strength[column] = lam * lag**decay * rss / (len(x) - lags - 1)
            strength[column, j] *= own
    return strength


ODD_NAMES = ["S&P 500", "a_b%", "$x^$", "<b>", "=1+1", "_[c]\\"]


def odd_results(names=ODD_NAMES):
    data = dated(panel(0, 80, len(names))).set_axis(names, axis=1)
    return RidgeVARX(data[names[:-1]], data[names[-1]]).fit()


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def slow_responses(params, sigma, periods, order):
    coefs = params[1:].reshape(-1, 3, 3).swapaxes(1, 2)
    impact = np.zeros((3, 3))
    impact[np.ix_(order, order)] = np.linalg.cholesky(sigma[np.ix_(order, order)])
    theta = [impact]
    for _ in range(periods):
        theta.append(sum(a @ past for a, past in zip(coefs, theta[::-1], strict=False)))
    return np.array(theta)


def economy(months=2):
    """Monthly and quarterly series, `months` into 2010. Sales come a month late."""
    values = simulate(0, 372)[: 360 + months]
    dates = pd.period_range("1980-01", periods=len(values), freq="M")
    trend = 100 * np.exp(0.003 * (1 + 0.5 * values[:, :2]).cumsum(axis=0))
    monthly = pd.DataFrame(
        {"sales": trend[:, 0], "rate": 5 + 0.3 * values[:, 2]}, dates
    )
    monthly.iloc[-1, 0] = np.nan
    gdp = pd.DataFrame({"gdp": trend[:, 1]}, dates).groupby(dates.asfreq("Q")).mean()
    return [monthly, gdp[:-1]]
