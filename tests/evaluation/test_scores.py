"""Scores of distributions and of growth, baselines, and the summary."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import InputError, RidgeVARX, backtest


def normal_crps(errors, sd):
    z = errors / sd
    return sd * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)


def test_crps_and_pit_have_their_closed_forms(endog):
    run = backtest(RidgeVARX(endog), start=190, steps=2, lam=1)
    frame = run.to_frame()
    sd = (frame["upper"] - frame["forecast"]) / stats.norm.ppf(0.975)
    close(frame["crps"], normal_crps(frame["error"], sd), 0.003)
    close(frame["pit"], stats.norm.cdf(frame["error"] / sd))
    rate = endog["tbilrate"].to_numpy()
    walks = [
        # The baseline's one coefficient costs a degree of freedom.
        normal_crps(
            rate[t] - rate[t - 1], np.sqrt((np.diff(rate[:t]) ** 2).sum() / (t - 2))
        )
        for t in range(190, len(rate))
    ]
    ratio = run.crps.loc[1, "tbilrate"] / np.mean(walks)
    close(run.crps_ratio("random_walk").loc[1, "tbilrate"], ratio, 0.003)
    bars = run.plot_calibration().axes[0].patches
    shares = np.histogram(frame.query("horizon == 1")["pit"], 10, (0, 1))[0] / 48
    close([bar.get_height() for bar in bars], 100 * shares)


def test_new_baselines(levels):
    data = levels[["realgdp", "unemp"]]
    model = RidgeVARX(data, lags=2, transform={"realgdp": "log"})
    names = ["ar_diff", "seasonal_naive"]
    run = backtest(model, start=197, every=9, steps=6, baselines=names, lam=0)
    gdp, past = (
        run.to_frame().query("series == 'realgdp'"),
        data["realgdp"].to_numpy()[:197],
    )
    growth = AutoReg(np.diff(np.log(past)), 2).fit().forecast(6)
    close(gdp["ar_diff"], past[-1] * np.exp(growth.cumsum()))
    close(gdp["seasonal_naive"], past[[-4, -3, -2, -1, -4, -3]])
    with pytest.raises(InputError, match="needs dates with seasons"):
        backtest(RidgeVARX(simulate(0)), start=198, baselines="seasonal_naive", lam=0)


@pytest.mark.parametrize("kind", ["growth", "change"])
def test_growth_and_changes_are_scored(levels, kind):
    data = levels[["realgdp", "cpi"]]
    model = RidgeVARX(data, transform="logdiff")
    run = backtest(model, start=197, every=9, steps=6, lam=0, **{kind: 4})
    path = pd.concat(
        [data[:197], RidgeVARX(data[:197], transform="logdiff").fit(lam=0).forecast(6)]
    )
    for column, values in [("forecast", path), ("actual", data)]:
        expected = 100 * values.pct_change(4) if kind == "growth" else values.diff(4)
        close(run.to_frame()[column], expected[-6:].to_numpy().ravel())
    with pytest.raises(InputError, match="Use one"):
        vr.compare(run, backtest(model, start=197, lam=0))


@pytest.mark.parametrize("stamped", [False, True])
def test_skipped_dates_and_spaced_origins(endog, stamped):
    model = RidgeVARX(endog.to_timestamp() if stamped else endog)
    options = {
        "start": "2007Q1",
        "steps": 2,
        "lam": 1,
        "alpha": None,
        "baselines": None,
    }
    frame = backtest(model, **options).to_frame()
    years = [pd.Index(frame[key]).year for key in ("origin", "date")]
    kept = frame[(years[0] != 2008) & (years[1] != 2008)]
    expected = (kept["error"] ** 2).groupby([kept["horizon"], kept["series"]]).mean()
    for skip in (
        "2008",
        2008,
        slice("2008Q1", "2008Q4"),
        ["2008Q1", slice("2008Q2", "2008")],
    ):
        close(
            backtest(model, skip=skip, **options).rmse ** 2,
            expected.unstack()[endog.columns],
        )
    run = backtest(model, skip=2008, **options)
    close(run.to_frame()["forecast"], kept["forecast"])
    drawn = run.plot("tbilrate").axes[0].lines[1].get_ydata()
    shown = kept.query("horizon == 1 and series == 'tbilrate'")
    close(drawn[~np.isnan(drawn)], shown["forecast"])
    spaced = backtest(model, every=3, **options)
    assert len(spaced.origins) == 4
    close(
        spaced.to_frame()["error"], frame[frame["origin"].isin(spaced.origins)]["error"]
    )
    for skip in ("2020", slice("2005", None)):
        with pytest.raises(InputError, match="skip"):
            backtest(model, skip=skip, **options)


def test_the_summary_opens_with_one_ratio_for_each_horizon(endog):
    run = backtest(RidgeVARX(endog), start=190, steps=2, lam=1, baselines="ar")
    summary = run.summary(["realgdp", "tbilrate"])
    means = stats.gmean(run.ratio("ar")[["realgdp", "tbilrate"]], axis=1)
    assert summary.tables[0].body == [
        ["1", f"{means[0]:.3f}"],
        ["2", f"{means[1]:.3f}"],
    ]
    assert "realinv" not in str(summary)
    close(run.overall()["crps_vs_ar"], stats.gmean(run.crps_ratio("ar"), axis=1))


def test_compare_labels_models_by_what_they_are():
    data = dated(simulate(0, 60))
    runs = [
        backtest(RidgeVARX(data, lags=lags), start=55, lam=lam, alpha=None)
        for lags, lam in [(1, 0), (2, 0.5), (2, 0.5)]
    ]
    table = vr.compare(*runs, benchmark="RidgeVARX(lags=2, lam=0.5)", nested="model 3")
    assert table.benchmark == "model 2"
    assert "model 2" not in str(table.summary())
    assert table.to_frame()["label"][:3].tolist() == [
        "RidgeVARX(lags=1, lam=0)",
        "RidgeVARX(lags=2, lam=0.5)",
        "RidgeVARX(lags=2, lam=0.5) #2",
    ]
