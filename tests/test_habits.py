"""What objects show of themselves, and what is said of slips in a call."""

import inspect
import pickle

import pytest

import varx_ridge as vr
from tests.helpers import Page, dated, economy, simulate

NAMES = ["<b>a", "b", "c"]


@pytest.fixture(scope="module")
def objects():
    data = dated(simulate(0, 90)).set_axis(NAMES, axis=1)
    endog, exog = data[NAMES[:2]], data["c"]
    model, lasso = vr.RidgeVARX(endog, exog), vr.LassoVARX(endog)
    res, auto = model.fit(), vr.AutoVARX(endog[:-1], lags=1).fit()
    run = vr.backtest(model, start=-6, lam=1)
    projections, online = vr.LocalProjections(endog), vr.OnlineLassoVARX(endog[:-1])
    (running := online.fit(lam=1)).update(endog[-1:])
    return [
        *(model, res, res.tuning, model.path(), model.select_order(2), res.summary()),
        *(res.irf(4), res.fevd(4), res.multipliers(4), res.historical_decomposition()),
        *(res.connectedness(), res.test_normality(), res.get_forecast(2, [0, 0])),
        *(model.adf_precheck(), run, vr.compare({"a": run, "b": run})),
        *(auto, auto.model, auto.news(endog, "2003Q1", "b"), vr.AutoVARX(economy())),
        *(lasso, lasso.fit(lam=1).debiased(), online, running),
        *(projections, projections.fit(2), vr.rolling_connectedness(model, 86, lam=1)),
        res.irf(4, identification=vr.SignRestrictions({"up": {"b": 1}})),
    ]


def test_each_shows_something_useful_and_names_stay_text(objects):
    for each in objects:
        assert " object at 0x" not in repr(each) + str(each)
        if not isinstance(each, vr.VARXResults):
            assert repr(each).count("\n") > 2
            tags = Page(each._repr_html_()).tags
            assert "table" in tags
            assert "b" not in tags


def test_responses_show_their_estimates(objects):
    irf = next(x for x in objects if isinstance(x, vr.ImpulseResponses))
    assert f"{irf.irfs[4, 1, 1]:.4f}" in repr(irf)


def test_every_wrong_keyword_names_the_public_call(objects):
    needed = {"steps": 2, "periods": 2, "exog": [0, 0]}
    for each in objects:
        for name, method in inspect.getmembers(type(each), inspect.isfunction):
            is_ours = method.__module__.startswith("varx_ridge") and name[0] != "_"
            if not is_ours or ">>>" not in (method.__doc__ or ""):
                continue
            own = inspect.signature(method).parameters
            given = {k: x for k, x in needed.items() if k in own and "options" in own}
            if "_" not in own:  # statsmodels' formatting keywords are ignored
                with pytest.raises(
                    TypeError, match=rf"^{type(each).__name__}\.{name}\(\).*'zzz'"
                ):
                    getattr(each, name)(**given, zzz=1)


def test_habits_from_other_programs_get_our_word(endog):
    model = vr.RidgeVARX(endog)
    res = model.fit()
    for call, hint in [
        (lambda: vr.RidgeVARX(endog, p=4), r"^RidgeVARX\(\).* mean lags="),
        (lambda: vr.RidgeVARX(endog, alpha=1), "lam=, in fit"),
        (lambda: vr.LocalProjections(endog, p=4), "mean lags="),
        (lambda: model.fit(alpha=1), "mean lam="),
        (lambda: model.fit(lambda_=1), "mean lam="),
        (lambda: vr.backtest(model, lambda_=1), "mean lam="),
        (lambda: res.irf(n_ahead=4), r"^RidgeVARXResults.irf\(\).* mean periods="),
        (lambda: res.forecast(n_ahead=4), "mean steps="),
        (lambda: res.get_forecast(4, givne={}), "mean given="),
        (lambda: res.irf(4).plot(ci=0.9), "mean alpha="),
    ]:
        with pytest.raises(TypeError, match=hint) as caught:
            call()
        assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert pickle.loads(pickle.dumps(vr.backtest)) is vr.backtest


def test_a_coverage_given_as_alpha_warns(endog):
    res = vr.RidgeVARX(endog).fit(lam="inference")
    forecast, irf = res.get_forecast(2), res.irf(2)
    for call in (
        res.conf_int,
        res.summary,
        forecast.conf_int,
        forecast.summary,
        irf.conf_int,
    ):
        with pytest.warns(
            vr.ArgumentWarning, match="5% intervals.*alpha=0.05"
        ) as caught:
            call(0.95)
        assert len(caught) == 1
    forecast.plot(alpha=[0.1, 0.5, 0.9])


def test_a_label_for_no_series_warns_and_one_that_is_not_shown_does_not(endog, exog):
    res = vr.RidgeVARX(endog, exog).fit(lam="inference")
    for call in (
        res.table,
        res.get_forecast(1, exog[:1].to_numpy()).table,
        res.fevd(2).plot,
        lambda labels: vr.coefficient_table([res], labels=labels),
    ):
        call(labels={"realgdp": "GDP", "unemp": "Unemployment"})
        with pytest.warns(vr.ArgumentWarning, match="'realgpd'.*mean 'realgdp'"):
            call(labels={"realgpd": "GDP"})
