"""Saved results come back whole, and files cannot run code."""

import contextlib
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.model_selection import KFold

import varx_ridge as vr
from tests.helpers import close, dated, simulate
from varx_ridge import FileFormatError, LassoVARX, RidgeVARX

SAVED = Path(__file__).parents[2] / "saved"
DATA = dated(simulate(0, 60) + 9)
FORMULA = "a + np.log(b) ~ center(c) + C(kind, Treatment('y')) + I(c ** 2)"
KINDS = DATA.assign(kind=np.resize(list("xyz"), 60))
FUTURE = pd.DataFrame({"c": [9.0, 8.0], "kind": ["z", "x"]})


def indexed(index, columns=None):
    return lambda: RidgeVARX(pd.DataFrame(DATA.to_numpy(), index, columns)).fit(lam=1)


FITS = {
    "arrays": lambda: RidgeVARX(DATA.to_numpy(), lags=[1, 3]).fit(
        lam=KFold(3), cov_type="HAC"
    ),
    "options": lambda: RidgeVARX(
        DATA[["a", "b"]],
        DATA["c"],
        exog_lags=1,
        seasonal=True,
        transform={"a": "auto", "b": "log"},
        exclude={"a": "b"},
        moving_mean=True,
    ).fit(robust="volatility", penalty=vr.Minnesota(cross=None, free="c"), maxlags=2),
    "derived": lambda: (
        RidgeVARX(DATA[:-2], trend="ct", moving_mean=True)
        .fit(
            lam=3e3,
            penalty=vr.Custom({"a": 0.01}, free=["b", "c"]),
            weights=np.arange(58.0),
        )
        .append(DATA[-2:])
        .reorder(["c", "a", "b"])
        .shrink_sigma(0.3)
    ),
    "inference": lambda: RidgeVARX(DATA, exclude={"a": "b"}).fit(
        lam="inference", robust=True, maxlags=3, ic="aic"
    ),
    "inverse variances": lambda: RidgeVARX(DATA).fit(
        lam=0, weights=np.arange(60.0), cov_type="ols"
    ),
    "formula": lambda: RidgeVARX.from_formula(FORMULA, KINDS).fit(
        lam=vr.Rolling(pd.Period("1990Q1"))
    ),
    "lasso": lambda: LassoVARX(DATA, lags=2).fit(
        lam="aic", by_equation=True, l1_ratio=0.8
    ),
    "time zone": indexed(
        pd.date_range("2021-03-27", periods=60, freq="h", tz="Europe/Berlin")
    ),
    "trading days": indexed(pd.bdate_range("2021-03-01", periods=61).delete(9)),
    "mid-month": indexed(
        pd.date_range("2001-03-15", periods=60, freq=pd.DateOffset(months=1))
    ),
    "labels": indexed(
        pd.Index(np.arange(1950, 2010)),
        pd.MultiIndex.from_tuples([("产出", 1), ("a", 2), ("a", 3)]),
    ),
}


def outputs(results):
    future = FUTURE if results.exog is not None else None
    return (
        str(results.summary()),
        results.get_forecast(2, future).to_frame().to_csv(),
        results.irf(3).to_frame(orth=True, repl=20).to_csv(),
        results.tuning and results.tuning.to_frame().to_csv(),
        repr(results.resid),
        results.penalty,
    )


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(entries["manifest.json"])
    change(manifest)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (
            entries | {"manifest.json": json.dumps(manifest)}
        ).items():
            archive.writestr(name, content)
    return path


@pytest.mark.filterwarnings("ignore::varx_ridge.TuningWarning")
@pytest.mark.parametrize("name", FITS)
def test_round_trip(tmp_path, name):
    results = FITS[name]()
    results.save(tmp_path / "fit.varx")
    assert outputs(vr.load(tmp_path / "fit.varx")) == outputs(results)
    assert outputs(pickle.loads(pickle.dumps(results))) == outputs(results)
    assert [path.name for path in tmp_path.iterdir()] == ["fit.varx"]


@pytest.mark.parametrize("rule", ["newton", "rolling"])
def test_online_state_goes_on_as_if_never_saved(tmp_path, rule):
    online = (
        vr.OnlineLassoVARX.from_formula(FORMULA, KINDS[:40])
        .fit(rule=rule)
        .update(KINDS[40:50])
    )
    online.save(tmp_path / "state")
    loaded = vr.load(tmp_path / "state").update(KINDS[50:])
    pd.testing.assert_frame_equal(
        loaded.history, online.update(KINDS[50:]).history, check_exact=True
    )
    assert outputs(loaded.results) == outputs(online.results)


@pytest.mark.parametrize(
    "path", sorted(SAVED.glob("*.varx")), ids=lambda path: path.stem
)
def test_files_of_every_released_format_open(path):
    expected = json.loads((SAVED / "expected.json").read_text())[path.stem]
    loaded = vr.load(path)
    if hasattr(loaded, "update"):
        loaded = loaded.update(pd.DataFrame(expected["update"])).results
    future = expected["future"] and pd.DataFrame(expected["future"])
    forecast = loaded.get_forecast(2, future)
    close(forecast.predicted_mean, expected["forecast"])
    if hasattr(loaded, "members"):  # a pool's own errors are simulated
        fits = loaded.members.values() if "se" in expected else []
        for fit, errors in zip(fits, expected.get("se", []), strict=True):
            close(fit.get_forecast(2, future).se_mean, errors, 1e-4)
    else:
        close(forecast.se_mean, expected["se"], 1e-4)
    assert [str(date) for date in forecast.dates] == expected["dates"]


def test_format_1_keeps_what_its_weights_and_sigma_meant():
    loaded = vr.load(SAVED / "weighted_1.varx")
    assert "inverse variances" in " ".join(loaded.summary().notes)
    weights = np.r_[np.ones(60), 2.0]
    longer = loaded.append(
        loaded.endog[-1:], loaded.exog[-1:], True, {"weights": weights}
    )
    assert "shrunk by 25%" in " ".join(longer.summary().notes)


@pytest.mark.parametrize(
    "term",
    [
        "open(MARK, 'w')",
        "I(__import__('pathlib').Path(MARK).touch())",
        "c.to_csv(MARK)",
        "np.savetxt(MARK, c)",
        "I(c.__class__)",
        "I([open(MARK, 'w') for _ in c])",
        "Q('np').savetxt(MARK, c)",
        "C(c, (lambda: open(MARK, 'w'))())",
        "I(9 ** 9 ** 9)",
        "I(I('x') * 9000)",
    ],
)
def test_a_loaded_formula_runs_no_other_code(tmp_path, term):
    RidgeVARX.from_formula(FORMULA, KINDS).fit(lam=1).save(tmp_path / "fit")
    text = "a + np.log(b) ~ " + term.replace("MARK", repr(str(tmp_path / "mark")))
    with pytest.raises(FileFormatError, match="trusted=True"):
        vr.load(
            rewritten(
                tmp_path / "fit", lambda m: m["content"]["formula"].update(text=text)
            )
        )
    assert not (tmp_path / "mark").exists()


def test_a_trusted_formula_finds_the_callers_functions(tmp_path):
    def half(series):
        return series / 2

    results = RidgeVARX.from_formula("a ~ half(c)", DATA).fit(lam=1)
    results.save(tmp_path / "fit")
    with pytest.raises(FileFormatError, match="'half'"):
        vr.load(tmp_path / "fit")
    assert outputs(vr.load(tmp_path / "fit", trusted=True)) == outputs(results)


def test_newer_and_foreign_files(tmp_path):
    RidgeVARX(DATA).fit(lam=1).save(tmp_path / "fit")
    with pytest.raises(FileFormatError, match="format 99, from a newer release"):
        vr.load(
            rewritten(tmp_path / "fit", lambda manifest: manifest.update(version=99))
        )
    (tmp_path / "fit").write_bytes(pickle.dumps([1]))
    with pytest.raises(FileFormatError, match="not saved by varx_ridge"):
        vr.load(tmp_path / "fit")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "fit").write_text("old")

    def full_disk(*_, **__):
        raise OSError("no space")

    monkeypatch.setattr(np.lib.format, "write_array", full_disk)
    with pytest.raises(OSError, match="no space"):
        RidgeVARX(DATA).fit(lam=1).save(tmp_path / "fit")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.slow
@settings(max_examples=150)
@given(st.integers(0, 10**6), st.binary(max_size=4), st.sampled_from([0, 1, 4, 10**6]))
def test_damage_gives_the_right_data_or_our_error(tmp_path_factory, place, junk, cut):
    original = SAVED / "ridge_1.varx"
    content, path = original.read_bytes(), tmp_path_factory.getbasetemp() / "damaged"
    place %= len(content)
    path.write_bytes(content[:place] + junk + content[place + cut :])
    with contextlib.suppress(FileFormatError, vr.TooLargeError):
        assert str(vr.load(path).summary()) == str(vr.load(original).summary())


def test_a_class_loads_only_its_own_kind(endog, tmp_path):
    vr.RidgeVARX(endog).fit(lam=1).save(path := tmp_path / "fit.varx")
    for kind in (vr.RidgeVARXResults, vr.VARXResults):
        assert type(kind.load(path)) is vr.RidgeVARXResults
    with pytest.raises(vr.InputError, match="another kind"):
        vr.LassoVARXResults.load(path)
