"""Tables 1 and 3 of Nicholson and Yan (2020). Table 2 is a row of benchmarks.speed."""

import numpy as np
import pandas as pd
from scipy import signal

import varx_ridge as vr
from benchmarks.common import arguments, in_parallel, shared_file, show

LAGS = {"lags": 12, "exog_lags": range(1, 13)}
BASELINES = ["mean", "random_walk", "varx_aic", "varx_bic"]
ROWS = ["fixed", "rolling", "gradient", "newton", *BASELINES]
PAPER = {
    "simulation": [1, 0.9921, 0.9813, 0.9845, 2.8367, 4.4431, 5.1585, 5.4009],
    "FEDFUNDS": [1, 1.0140, 0.8840, 0.9477, 1.0703, np.nan, 2.7406, 3.1522],
    "CPIAUCSL": [1, 1.0735, 0.9678, 0.9945, 2.1341, np.nan, 1.7106, 1.4889],
    "GDPC1": [1, 1.0745, 0.9390, 0.9298, 2.6081, np.nan, 1.3052, 1.3010],
}


def simulated(number, rows=250):
    """A sparse AR-X(12, 12) with 10 drivers. The paper only pictures its own."""
    fixed, rng = np.random.default_rng(0), np.random.default_rng([1, number])
    exog_coefs = fixed.normal(0, 0.45, (10, 12)) * (fixed.random((10, 12)) < 0.12)
    x = rng.standard_normal((rows + 200, 10))
    drive = rng.standard_normal(rows + 200)
    for coefs, series in zip(exog_coefs, x.T, strict=True):
        drive += signal.lfilter(np.append(0, coefs), 1, series)
    own = np.zeros(13)
    own[[0, 1, 4, 12]] = [1, -0.25, 0.15, -0.2]
    return pd.Series(signal.lfilter([1], own, drive)[200:], name="y"), pd.DataFrame(
        x[200:]
    )


def squared_errors(y, x, tune_from, test_from):
    """One-step squared errors (dates, methods) from `test_from` on."""
    model = vr.OnlineLassoVARX(y[:test_from], x[:test_from], **LAGS)
    rolling = model.fit(lam=vr.Rolling(tune_from), rule="rolling")
    fits = {
        rule: model.fit(lam=rolling.lam, rule=rule, penalty="standardized")
        for rule in ("fixed", "gradient", "newton")
    }
    errors = {
        rule: fit.update(y[test_from:], x[test_from:]).history["error"].to_numpy()
        for rule, fit in {**fits, "rolling": rolling}.items()
    }
    run = vr.backtest(
        vr.RidgeVARX(y, x, **LAGS),
        start=test_from,
        lam=1e9,
        baselines=BASELINES,
        alpha=None,
    ).to_frame()
    errors |= {name: (run["actual"] - run[name]).to_numpy() for name in BASELINES}
    return pd.DataFrame(errors)[ROWS] ** 2


def relative(losses, paper):
    """Mean losses over the fixed rule's, with delta-method errors across the rows."""
    ratio = losses.mean() / losses["fixed"].mean()
    error = (losses - np.outer(losses["fixed"], ratio)).sem() / losses["fixed"].mean()
    return pd.DataFrame({"ours": ratio, "s.e.": error, "paper": paper})


def simulation(samples):
    found = in_parallel(
        squared_errors, [(*simulated(i), 83, 166) for i in range(samples)]
    )
    losses = pd.DataFrame([each.mean() for each in found])
    show("Table 1: relative MSFE", relative(losses, PAPER["simulation"]))


def macro_data():
    """FRED-MD's labour and price series as quarterly means, and FRED-QD's accounts."""
    monthly = vr.read_fred(shared_file("data/fred_md.csv"), transform=False)
    blocks = [
        ("HWI", "AWHMAN"),
        ("WPSFD49207", "CES3000000008"),
        ("FEDFUNDS", "FEDFUNDS"),
    ]
    chosen = pd.concat([monthly.loc[:, first:last] for first, last in blocks], axis=1)
    quarterly = chosen.groupby(chosen.index.asfreq("Q")).mean()
    for name, series in quarterly.items():
        code = monthly.attrs["transform"][name]
        series = np.log(series) if code in (4, 5, 6) else series
        for _ in range((code - 1) % 3):
            series = series.diff()
        quarterly[name] = series
    accounts = vr.read_fred(shared_file("data/fred_qd.csv"))
    accounts = accounts.loc[:, :"OUTMS"].join(
        accounts[["B020RE1Q156NBEA", "B021RE1Q156NBEA"]]
    )
    return quarterly.join(accounts)["1960Q2":"2019Q4"].dropna(axis=1)


def macro(samples):
    data = macro_data()
    targets = ["FEDFUNDS", "CPIAUCSL", "GDPC1"]
    dates = [data.index.get_loc(date) for date in ("1988Q2", "1997Q3")]
    found = in_parallel(
        squared_errors,
        [(data[name], data.drop(columns=name), *dates) for name in targets],
    )
    tables = {
        name: relative(losses, PAPER[name])
        for name, losses in zip(targets, found, strict=True)
    }
    show(
        f"Table 3: relative MSFE, {12 * data.shape[1]} regressors",
        pd.concat(tables, axis=1),
    )


PARTS = {"simulation": simulation, "macro": macro}

if __name__ == "__main__":
    options = arguments(__doc__, PARTS, samples=100)
    for part in options.parts:
        PARTS[part](options.samples)
