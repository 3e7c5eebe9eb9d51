"""Mixed units, the briefing's table, labelled draws and the charts of scenarios."""

import pickle

import numpy as np
import pandas as pd
import pytest

import varx_ridge as vr
from tests.helpers import close, economy

LOGGED = ["realgdp", "cpi"]


@pytest.fixture
def data(levels):
    return levels[["realgdp", "cpi", "tbilrate"]]


@pytest.fixture
def res(data):
    return vr.RidgeVARX(data, lags=2, transform=dict.fromkeys(LOGGED, "logdiff")).fit()


def rows(report):
    return {row[0]: row[1:] for row in report.tables[0].body}


def test_growth_and_change_leave_the_other_series_alone(res):
    plain = res.get_forecast(6, repl=50)
    mixed = plain.growth(4, series="realgdp").change(series=["tbilrate"])
    drawn = [x.draws(9, rng=0) for x in (plain.growth(4), plain, plain.change())]
    close(mixed.draws(9, rng=0), np.stack([x[..., k] for k, x in enumerate(drawn)], 2))
    close(mixed.predicted_mean["cpi"], plain.predicted_mean["cpi"])
    assert not any("zero" in note for note in mixed.notes)
    with pytest.raises(vr.InputError, match="same growth"):
        plain.growth(series="cpi").relative_to(plain.growth(series="realgdp"))


def test_a_series_below_zero_keeps_its_level_beside_the_growth_of_others(data):
    res = vr.RidgeVARX(
        data.assign(tbilrate=data["tbilrate"] - 20), transform="diff"
    ).fit()
    mixed = res.get_forecast(2, repl=50).growth(series=LOGGED)
    close(mixed.predicted_mean["tbilrate"], res.forecast(2)["tbilrate"])
    assert np.isfinite(mixed.plot().axes[2].lines[0].get_ydata()).all()


def test_effects_are_in_per_cent_for_amounts_and_in_points_for_rates(res):
    base, high = (
        res.get_forecast(3, given=x, repl=50) for x in (None, {"tbilrate": [1]})
    )
    a, b = high.predicted_mean, base.predicted_mean
    wanted = (100 * (a / b - 1)).assign(tbilrate=a["tbilrate"] - b["tbilrate"])
    for options in ({"percent": "auto"}, {"percent": True, "series": LOGGED}):
        effect = high.relative_to(base, **options)
        close(effect.predicted_mean, wanted)
    assert list(rows(effect.table())) == ["realgdp (%)", "cpi (%)", "tbilrate (points)"]
    units = [panel.get_ylabel() for panel in effect.plot().axes]
    assert units == ["Per cent", "Per cent", "Points"]
    with pytest.raises(vr.InputError, match="needs percent=True"):
        high.relative_to(base, series=LOGGED)


def test_the_table_has_outcomes_and_then_forecasts_each_in_its_unit(res, data):
    forecast = res.get_forecast(5, repl=200)
    whole = pd.concat([data, forecast.predicted_mean])
    report = forecast.growth(4, series=LOGGED).table(
        labels={"realgdp": "GDP"}, digits={"tbilrate": 3}, alpha=0.1
    )
    assert report.tables[0].header[0][1:] == list(map(str, whole.index[-7:]))
    assert report.tables[0].groups[1:] == [("Outcomes", 2), ("Forecasts", 5)]
    growth = 100 * whole["realgdp"].pct_change(4)[-7:]
    assert rows(report)["GDP (% y/y)"] == [f"{x:.1f}" for x in growth]
    assert rows(report)["tbilrate"] == [f"{x:.3f}" for x in whole["tbilrate"][-7:]]
    lower = forecast.growth(series=LOGGED).conf_int(0.1)["lower tbilrate"]
    assert rows(report)["  90% lower"] == ["", "", *(f"{x:.3f}" for x in lower)]
    yearly = forecast.aggregate("Y").table("tbilrate", history=1, digits=2)
    means = whole["tbilrate"].groupby(whole.index.year).mean()[-3:]
    assert rows(yearly)["tbilrate"] == [f"{x:.2f}" for x in means]


def test_the_table_tells_nowcasts_from_what_is_published():
    forecast = vr.AutoVARX(economy(3)).fit().get_forecast(2, repl=50)
    report = forecast.table(labels={"rate": "Policy rate"})
    assert report.tables[0].groups[1:] == [
        ("Outcomes", 2),
        ("Nowcast", 1),
        ("Forecasts", 2),
    ]
    assert report.notes[0].endswith("estimated: sales from 2010Q1, gdp from 2010Q1.")
    assert forecast.table("rate").tables[0].groups[1:] == [
        ("Outcomes", 2),
        ("Forecasts", 2),
    ]
    assert forecast.nowcast().table(history=0).tables[0].header == [["", "2010Q1"]]


def test_a_series_that_stopped_does_not_make_the_others_nowcasts(data):
    stopped = data.assign(cpi=data["cpi"][:"2004"])
    report = vr.AutoVARX(stopped, lags=1).fit().get_forecast(2, repl=50).table()
    assert report.tables[0].groups[1:] == [("Outcomes", 2), ("Forecasts", 2)]
    assert report.notes[0] == "Not published, and so estimated: cpi from 2005Q1."


def test_yearly_figures_agree_with_the_quarters_under_skewed_shocks(data):
    auto = vr.AutoVARX(data[:"2006Q4"]).fit()
    base = auto.get_forecast(8)
    path = {"tbilrate": base.predicted_mean["tbilrate"][:4] + 0.5}
    hike = auto.get_forecast(8, given=path, shocks="tbilrate")
    effect = hike.relative_to(base, percent="auto")
    yearly = effect.predicted_mean.groupby(lambda x: x.asfreq("Y")).mean()
    close(effect.aggregate("Y").predicted_mean, yearly)
    found = hike.aggregate("Y").relative_to(base.aggregate("Y"), percent="auto")
    assert found.predicted_mean.to_numpy() == pytest.approx(yearly.to_numpy(), abs=0.01)
    close(
        base.aggregate("Y").predicted_mean,
        base.predicted_mean.groupby(lambda x: x.asfreq("Y")).mean(),
        1e-4,
    )


def test_logs_and_basis_points_are_not_taken_for_amounts(data):
    odd = data.assign(
        realgdp=100 * np.log(data["realgdp"]), tbilrate=100 * data["tbilrate"]
    )
    res = vr.RidgeVARX(odd, transform="diff").fit()
    high = res.get_forecast(1, given={"tbilrate": [50]}, repl=20)
    effect = high.relative_to(res.get_forecast(1), percent="auto")
    assert ["%" in name for name in rows(effect.table())] == [False, True, False]


def test_summaries_take_labels_and_digits_and_note_only_their_series(res):
    forecast = res.get_forecast(2, given={"tbilrate": [1.0]})
    labels = {"cpi": "Prices", "tbilrate": "Bill rate"}
    report = forecast.summary(series="cpi", labels=labels, digits=1)
    point = forecast.predicted_mean["cpi"].iloc[0]
    assert report.tables[0].body[0][:3] == ["Prices", "2009Q4", f"{point:.1f}"]
    assert "given values of Bill rate." in report.notes[0]
    assert report.notes[1] == "The forecasts of Prices are medians."


def test_under_skewed_shocks_the_point_is_not_called_a_median(res):
    forecast = res.get_forecast(4, volatility=True)
    logs = np.log(forecast.draws(20_000, rng=0, as_frame=True)["cpi"].iloc[-1])
    point = np.log(forecast.predicted_mean["cpi"].iloc[-1])
    assert abs(point - logs.mean()) < abs(point - logs.median())
    assert (
        "The forecasts of cpi are means in logs."
        in forecast.summary(series="cpi").notes
    )


def test_draws_come_labelled_on_request(res):
    forecast = res.get_forecast(4).growth(series=LOGGED)
    frame = forecast.draws(7, rng=1, as_frame=True)
    assert frame.index.equals(forecast.dates)
    close(frame["cpi"].T, forecast.draws(7, rng=1)[..., 1])


def test_a_scenarios_chart_has_its_baseline_in_the_same_units(res):
    high = res.get_forecast(4, given={"tbilrate": [3.0] * 4}, repl=50).growth(
        series="cpi"
    )
    high = pickle.loads(pickle.dumps(high))
    base = res.get_forecast(4).growth(series="cpi").predicted_mean
    for panel, name in zip(high.plot().axes, base, strict=True):
        (line,) = (x for x in panel.lines if x.get_label() == "Baseline")
        close(line.get_ydata()[1:], base[name])
    for figure in (high.plot(baseline=False), res.get_forecast(4).plot()):
        assert "Baseline" not in [x.get_label() for x in figure.axes[0].lines]


def test_the_default_history_starts_after_values_that_would_flatten_it(data):
    calm = data[:"2006Q4"]
    shaken = calm.copy()
    shaken.loc["2003Q2", "realgdp"] *= 0.85

    def history(frame, **options):
        fit = vr.RidgeVARX(frame["realgdp"], transform="logdiff").fit(robust=True)
        chart = fit.get_forecast(8, repl=200).growth().plot(**options)
        return len(chart.axes[0].lines[0].get_ydata())

    assert (history(calm), history(shaken), history(shaken, history=40)) == (40, 13, 40)
