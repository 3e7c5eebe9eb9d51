"""The forecast contest: mean squared errors over those of an AR(4), on FRED-QD."""

import numpy as np
import pandas as pd

import varx_ridge as vr
from benchmarks.common import arguments, quietly, shared_file, show

SMALL = "GDPC1 CPIAUCSL FEDFUNDS PCECC96 GPDIC1 HOANBS COMPRNFB"
MEDIUM = f"""{SMALL} INDPRO PAYEMS UNRATE CUMFNS HOUST PCECTPI GDPCTPI PPIACO M2REAL
    BUSLOANSx GS10 BAA10YM EXUSUKx"""
LARGE = f"""{MEDIUM} DPIC96 PRFIx GCEC1 EXPGSC1 IMPGSC1 CE16OV AWHMAN CES0600000008
    OPHNFB ULCNFB OILPRICEx TB3MS GS1 GS5 M1REAL CONSUMERx EXJPUSx EXCAUSx CMRMTSPLx
    CLAIMSx"""
RIDGE = {
    "fit()": ({}, {}),
    "robust": ({}, {"robust": True}),
    "best": (
        {"moving_mean": True},
        {"robust": "volatility", "penalty": vr.Minnesota(cross=None)},
    ),
}


SPARSE = {
    "lasso": {},
    "own-other": {"structure": "own-other"},
    "own-other, own=1": {"structure": "own-other", "penalty": "standardized"},
}


def contest_panels():
    """Each panel's data, and its first target."""
    data = vr.read_fred(shared_file("data/fred_qd.csv"))["1960Q1":]
    sets = {"7": SMALL, "20": MEDIUM, "40": LARGE}
    panels = {
        key: (data.loc[:"2019Q4", names.split()], "2000Q1")
        for key, names in sets.items()
    }
    return panels | {"20 after 2020": (data.loc[:"2025Q3", MEDIUM.split()], "2022Q1")}


def other_panels():
    """The methods were chosen with an eye on the first three, but not the rest."""
    path = shared_file("data/fred_qd.csv")
    quarterly = (
        vr.read_fred(path)["1960Q1":"2019Q4"].dropna(axis=1).drop(columns=LARGE.split())
    )
    monthly = vr.read_fred(shared_file("data/fred_md.csv"))["1960-01":"2019-12"].dropna(
        axis=1
    )
    raw = vr.read_fred(path, transform=False)
    codes, raw = raw.attrs["transform"], raw.loc["1960Q1":"2019Q4", MEDIUM.split()]
    levels = raw.apply(
        lambda series: np.log(series) if codes[series.name] > 3 else series
    )
    return {
        "QD a": (quarterly.iloc[:, 1::8], "2000Q1"),
        "MD a": (monthly.iloc[:, ::8], "2012-01"),
        "levels": (levels, "2000Q1"),
        "QD b": (quarterly.iloc[:, 6::8], "2000Q1"),
        "QD c": (quarterly.iloc[:, 4::24], "1990Q1"),
        "MD b": (monthly.iloc[:, 5::10], "2008-01"),
        "oil": (vr.read_series(shared_file("data/kilian_oil.csv")), "1998-01"),
    }


def run(model, start, steps=4, **options):
    return quietly(
        lambda: vr.backtest(
            model,
            start=start,
            steps=steps,
            baselines=["ar"],
            alpha=0.1,
            n_jobs=-1,
            **options,
        )
    )


def score(backtest, horizon):
    return np.exp(2 * np.log(backtest.ratio("ar").loc[horizon]).mean())


def ridge_table(panels):
    table = {}
    for key, (data, start) in panels.items():
        table[key] = {}
        for name, (shape, options) in RIDGE.items():
            found = run(vr.RidgeVARX(data, lags=4, **shape), start, **options)
            for horizon in (1, 4):
                table[key][f"MSE, h={horizon}", name] = score(found, horizon)
                table[key][f"90% coverage, h={horizon}", name] = found.coverage.loc[
                    horizon
                ].mean()
    return pd.DataFrame(table).sort_index()


def auto_table(panels):
    table = {}
    for key, (data, start) in panels.items():
        found = run(vr.AutoVARX(data, lags=4), start)
        table[key] = {f"MSE, h={h}": score(found, h) for h in (1, 4)} | {
            f"90% coverage, h={h}": found.coverage.loc[h].mean() for h in (1, 4)
        }
    return table


def peers():
    stored = pd.read_csv(
        shared_file("reference/peer_forecasts.csv"), dtype={"panel": str}
    )
    table = {}
    for key, (data, start) in contest_panels().items():
        found = run(vr.RidgeVARX(data, lags=4), start, 1, lam=1e9)
        table[key] = {}
        ar = (found.rmse / found.ratio("ar")).loc[1] ** 2
        for peer, rows in stored[stored["panel"] == key].groupby("peer"):
            forecasts = rows.pivot(index="date", columns="series", values="forecast")
            errors = data[start:] - forecasts[data.columns].to_numpy()
            table[key][peer] = np.exp(np.log((errors**2).mean() / ar).mean())
    show("Peers, one step ahead", table)


def lasso():
    """Rolling validation is slow to repeat, so lam is chosen every eighth origin."""
    table = {}
    panels = [*list(contest_panels().items())[:3], ("QD b", other_panels()["QD b"])]
    for key, (data, start) in panels:
        model = vr.LassoVARX(data, lags=4)
        table[key] = {
            name: score(run(model, start, 1, retune=8, **options), 1)
            for name, options in SPARSE.items()
        }
    show("Sparse models, one step ahead", table)


PARTS = {
    "peers": peers,
    "contest": lambda: show("Ridge", ridge_table(contest_panels())),
    "auto": lambda: show("AutoVARX", auto_table(contest_panels())),
    "lasso": lasso,
    "others": lambda: show("Ridge on other panels", ridge_table(other_panels())),
}

if __name__ == "__main__":
    for part in arguments(__doc__, PARTS).parts:
        PARTS[part]()
