"""Every kind of fit, crossed with every band and test, on five known truths.

The rows come from the package's own tables, so a new covariance, band method,
bootstrap, named scheme or test joins by itself. A cell is flagged where the call
warns or its output names a valid alternative. All others must meet `REQUIRED`.

Each cell is measured once, on samples of its own. The default number of samples suits
CI, and tells only when cells are pooled over the fits or over the truths, so those
margins are judged too. Among thousands some miss by chance, so the run fails only on a
miss that is significant at 0.1%. It lists the others. It also fails if a kind of band
covers over `TOO_OFTEN` on every truth, or if one of `DEFAULTS` is ever flagged.
"""

import inspect
import os
import re
import sys
import warnings
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np
import pandas as pd
from scipy import stats

import varx_ridge as vr
from benchmarks.common import OUTPUT, arguments, in_parallel, show
from benchmarks.truths import PERIODS, TRUTHS
from varx_ridge._types import CausalityMethod, ProjectionErrors
from varx_ridge.analysis.diagnostics.residual_tests import WHITENESS_TESTS
from varx_ridge.analysis.structural.quantity import METHODS
from varx_ridge.analysis.structural.schemes.choice import NAMED_SCHEMES
from varx_ridge.errors import holding_warnings
from varx_ridge.estimation.weights.robust import ROBUST_KINDS
from varx_ridge.inference.covariance.estimators import COVARIANCES
from varx_ridge.inference.sampling.bootstrap import SCHEMES

REQUIRED = {"bands": 0.88, "tests": 0.11}
TOO_OFTEN = 0.99  # bands that cover more are listed as wider than they need be
# Under every fit, these must neither warn nor be refused.
DEFAULTS = r"((responses|shares), (cholesky|generalized)|multipliers|nowcast)$"
ONLY = os.environ.get("VARX_RIDGE_REPORTS", "")  # a pattern that picks some reports
DRAWS = 200
REFITS = 50  # in place of 200, for speed; fewer make a test reject slightly more
MAX_FOR_SHORT_RUN = 10  # series; beyond that the likelihood takes too long here
FLAGS = (vr.CoverageWarning, vr.IdentificationWarning, vr.ScenarioWarning)
FLAGGED = -1.0  # in place of a rate
ADVICE = (
    "allows for",
    "use the lighter",
    "use cov_type=",
    "Pass repl=",
    "For structural work",
    "leave shrink_sigma out",
    "'refit' does",
)


class FlaggedError(Exception):
    """The output carries a note that names a valid alternative."""


def ridge(data, lags, moving_mean=False, discount=None, shrink=False, **options):
    model = vr.RidgeVARX(data.endog, data.exog, lags=lags, moving_mean=moving_mean)
    if discount:
        options["weights"] = discount ** np.arange(len(data.endog))[::-1]
    results = model.fit(**options)
    return results.shrink_sigma() if shrink else results


def lasso(data, lags):
    return vr.LassoVARX(data.endog, data.exog, lags=lags).fit(lam="bic")


FITS = {
    "lam=0": partial(ridge, lam=0),
    "fit()": ridge,
    "inference": partial(ridge, lam="inference"),
    **{
        f"robust={kind}": partial(ridge, lam="inference", robust=kind)
        for kind in ROBUST_KINDS
    },
    "robust, lam=0": partial(ridge, lam=0, robust=True),
    "discount": partial(ridge, lam="inference", discount=0.985),
    "discount, lam=0": partial(ridge, lam=0, discount=0.985),
    "moving_mean": partial(ridge, lam="inference", moving_mean=True),
    "shrink_sigma": partial(ridge, shrink=True),
    "lasso": lasso,
}


FORECASTERS = FITS | {
    "AutoVARX": lambda data, lags: vr.AutoVARX(data.endog, data.exog, lags=lags).fit()
}


def covered(ends, truth):
    """The share of true values inside, of those that are not known in advance."""
    lower, upper = ends
    inside = (lower <= truth + 1e-12) & (truth - 1e-12 <= upper)
    return inside[(upper - lower > 1e-10) | ~inside].mean()


def heed(notes):
    if any(advice in note for note in notes for advice in ADVICE):
        raise FlaggedError


def under_each_covariance(results, refit):
    """Calls that give the results under each cov_type, by its name."""
    if not hasattr(results, "cov_type"):
        return {"default": lambda: results}

    def under(name):
        uncertainty = replace(results._fitted.uncertainty, cov_type=name)
        fitted = replace(results._fitted, uncertainty=uncertainty)
        return type(results)(results.model, fitted, results._options)

    calls = {name: partial(under, name) for name in COVARIANCES}
    # "ols" changes what given weights mean, so it needs a new fit.
    if results._estimate.weighting.given is not None:
        calls["ols"] = partial(refit, cov_type="ols")
    return calls


def band_reports(truth, data, results, refit):
    """Calls that give a coverage, by name."""
    shown = sorted({0, truth.count // 2, truth.count - 1})
    options = {"repl": DRAWS, "impulse": shown}

    def coefficients(make):
        fit = make() if hasattr(results, "cov_type") else results.debiased()
        heed(fit.summary(equations=0).notes)
        ends = fit.conf_int().reshape(-1, truth.count, 2)[-len(truth.params) :]
        return covered(np.moveaxis(ends, 2, 0), truth.params)

    def responses(scheme, periods=PERIODS, /, **more):
        ends = results.irf(periods, identification=scheme).conf_int(**options, **more)
        true = truth.responses(truth.impacts[scheme][:, shown], periods)
        return covered(ends, true.cumsum(axis=0) if "cum" in more else true)

    def shares(scheme, **more):
        ends = results.fevd(PERIODS, identification=scheme).conf_int(**options, **more)
        return covered(ends, truth.shares(truth.impacts[scheme][:, shown]))

    def own_shares():
        ends = results.fevd(PERIODS).conf_int(repl=DRAWS)
        every = np.arange(truth.count)
        own = np.array(ends)[:, every, -1, every]
        return covered(own, truth.shares(truth.impact)[every, -1, every])

    def one_shock(by_signs, as_shares):
        column = truth.impact @ data.mix
        target = np.abs(column / np.linalg.norm(truth.impact, axis=1)).argmax()
        if by_signs:
            signs = {"shock": {i: int(np.sign(column[i])) for i in range(3)}}
            scheme = vr.SignRestrictions(signs, rotations=200)
        else:
            scheme, column = (
                vr.Instrument(data.instrument, target),
                column * np.sign(column[target]),
            )
        ours, true = (
            (results.fevd, truth.shares)
            if as_shares
            else (results.irf, truth.responses)
        )
        ends = ours(PERIODS, identification=scheme).conf_int(repl=DRAWS)
        return covered(ends, true(column[:, None]))

    def weakly_instrumented():
        column = truth.impact @ data.mix
        target = np.abs(column / np.linalg.norm(truth.impact, axis=1)).argmax()
        scheme = vr.Instrument(data.weak_instrument, target)
        with holding_warnings():  # they say that it is weak, and lead here
            irf = results.irf(PERIODS, identification=scheme, unit=target)
            ends = irf.conf_int(method="anderson-rubin")
        return covered(ends, truth.responses(column[:, None] / column[target]))

    def with_zeros():
        column = truth.impact[:, 1:] @ data.mix[1:] / np.linalg.norm(data.mix[1:])
        later = int(np.sign(truth.coefs[0, 2] @ column))
        signs = {0: 0, 1: int(np.sign(column[1])), 2: {1: later}}
        scheme = vr.SignRestrictions({"shock": signs}, rotations=200)
        ends = results.irf(PERIODS, identification=scheme).conf_int(repl=DRAWS)
        return covered(ends, truth.responses(column[:, None]))

    def short_run(of_entries):
        if of_entries:
            fit = results.short_run(B=truth.short_run.B)
            heed(fit.summary().notes)
            ends = fit.to_frame()[["lower", "upper"]].to_numpy().T
            return covered(ends, truth.impact[np.isnan(truth.short_run.B)])
        ends = results.irf(PERIODS, identification=truth.short_run).conf_int(**options)
        return covered(ends, truth.responses(truth.impact[:, shown]))

    def policy():
        theta, exog = truth.responses(truth.impact[:, :1], 3)[..., 0], np.zeros(4)
        base = results.forecast(4, exog=exog)[:, 0]
        high, low = (
            results.get_forecast(4, exog, given={"y1": base + x}, shocks="y1", repl=400)
            for x in (theta[:, 0], 0)
        )
        return covered(np.split(high.relative_to(low).conf_int(), 2, axis=1), theta)

    def net_pairs():
        frame = results.connectedness(PERIODS).to_frame(
            alpha=0.05, net=True, repl=DRAWS
        )
        ends = frame[["lower", "upper"]].to_numpy().T
        return covered(ends, (truth.table - truth.table.T).ravel())

    found = {}

    def spillovers(cells):
        if not found:
            found["frame"] = results.connectedness(PERIODS).conf_int(repl=DRAWS)
        ends = found["frame"][["lower", "upper"]].to_numpy().T.reshape(2, -1, 3)
        return covered([end[cells] for end in ends], truth.spillovers[cells])

    def multipliers(**more):
        ends = results.multipliers(PERIODS).conf_int(repl=DRAWS, **more)
        return covered(ends, truth.responses(truth.loading[:, None]))

    def long_run():
        frame = results.multipliers().long_run(repl=DRAWS)
        return covered(
            frame[["lower", "upper"]].to_numpy().T, truth.gain @ truth.loading
        )

    def history():
        ends = results.historical_decomposition().conf_int(repl=DRAWS // 2, impulse=0)
        drive = data.shocks[truth.lags :, None, :1] * truth.impact[:, :1]
        return covered(ends, truth.filtered(drive))

    reports = {
        f"coefficients, {name}": partial(coefficients, make)
        for name, make in under_each_covariance(results, refit).items()
    }
    for scheme in NAMED_SCHEMES:
        reports[f"responses, {scheme}"] = partial(responses, scheme)
        reports[f"shares, {scheme}"] = partial(shares, scheme)
    for method in METHODS.keys() - {"bias-aware", "bootstrap", "anderson-rubin"}:
        reports[f"responses by {method}"] = partial(
            responses,
            "cholesky",
            truth.lags if method == "sieve" else PERIODS,
            method=method,
        )
    for scheme in SCHEMES:
        reports[f"responses by {scheme} bootstrap"] = partial(
            responses, "cholesky", method="bootstrap", scheme=scheme
        )
    if truth.count <= MAX_FOR_SHORT_RUN:
        reports["responses, short run"] = partial(short_run, False)
        reports["entries of B"] = partial(short_run, True)
    for method in ("delta", "bootstrap", "posterior"):
        reports[f"shares by {method}"] = partial(shares, "cholesky", method=method)
        reports[f"multipliers by {method}"] = partial(multipliers, method=method)
    return reports | {
        "responses by Kilian's bootstrap": partial(
            responses, "cholesky", method="bootstrap", bias_correct=True
        ),
        "responses, cumulative": partial(responses, "cholesky", cum=True),
        "responses, instrument": partial(one_shock, False, False),
        "responses, signs": partial(one_shock, True, False),
        "responses, signs and zeros": with_zeros,
        "responses by anderson-rubin": weakly_instrumented,
        "policy scenario": policy,
        "connectedness, net pairs": net_pairs,
        "shares, instrument": partial(one_shock, False, True),
        "shares, signs": partial(one_shock, True, True),
        "shares, own": own_shares,
        "connectedness, directional": partial(spillovers, np.s_[:-1]),
        "connectedness, total": partial(spillovers, np.s_[-1:, 0]),
        "multipliers": multipliers,
        "multipliers, long run": long_run,
        "historical decomposition": history,
    }


def size_reports(truth, data, results, refit):
    """Calls that give whether a true null is rejected, by name."""
    last = truth.count - 1

    def rejects(make, name, *args, **options):
        test = getattr(make(), name)(*args, **options)
        heed([test.note])
        return float(test.pvalue < 0.05)

    def simulated(is_needed):
        # Fresh simulations for each sample, or the luck of a few would bias the size.
        seed = int(1e9 * abs(data.shocks[0, 0]))
        return {"repl": REFITS, "rng": seed} if is_needed else {}

    own, reports = partial(rejects, lambda: results), {}
    for name, make in under_each_covariance(results, refit).items():
        for label, caused in [("one", 0), ("all", list(range(last)))]:
            reports[f"causality of {label}, {name}"] = partial(
                rejects, make, "test_causality", caused, last
            )
    for name, form in [("F", {"adjusted": True}), ("Wald", {"kind": "wald"})]:
        reports[f"causality of all, {name}"] = partial(
            own, "test_causality", list(range(last)), last, **form
        )
    if truth.count <= MAX_FOR_SHORT_RUN:
        reports["over-identification"] = partial(
            rejects,
            lambda: results.short_run(truth.short_run),
            "test_overidentification",
        )
    for method in get_args(CausalityMethod)[1:]:
        reports[f"causality, {method}"] = partial(
            own, "test_causality", 0, last, method=method
        )
    for method in WHITENESS_TESTS:
        nlags = None if method == "portmanteau" or truth.count < 10 else 1
        reports[method] = partial(
            own,
            "test_whiteness",
            nlags,
            method=method,
            **simulated(not results._fitted.estimate.is_least_squares),
        )
    for name in dir(results):
        if name.startswith("test_") and name not in (
            "test_causality",
            "test_whiteness",
        ):
            takes = inspect.signature(getattr(results, name)).parameters
            options = {"causing": last} if "causing" in takes else {}
            if "repl" in takes:
                options |= simulated(results._estimate.weighting.is_uneven)
            if "nlags" in takes:
                options["equations"] = [0, 1]
            reports[name.removeprefix("test_")] = partial(own, name, **options)
    return reports


def outcome(report):
    """The report's number, or `FLAGGED` if it is flagged or refused."""
    with warnings.catch_warnings():
        for category in FLAGS:
            warnings.simplefilter("error", category)
        try:
            return report()
        except (FlaggedError, vr.InputError, *FLAGS):
            return FLAGGED


def one_fit(reports, truth, fit, number):
    data = truth.sample(number)
    refit = partial(FITS[fit], data, truth.lags)
    calls = reports(truth, data, refit(), refit)
    return {
        (fit, name): outcome(call)
        for name, call in calls.items()
        if re.search(ONLY, name)
    }


def one_projection(truth, lam, number):
    data, true = truth.sample(number), truth.responses(truth.impact)
    model = vr.LocalProjections(data.endog, data.exog, lags=truth.lags)
    column = truth.impact @ data.mix
    target = np.abs(column / np.linalg.norm(truth.impact, axis=1)).argmax()

    def recursive(name):
        return covered(model.fit(PERIODS, lam, cov_type=name).conf_int(orth=True), true)

    def instrumented(instrument, method="normal", **options):
        with holding_warnings() if method != "normal" else nullcontext():
            found = model.fit(
                PERIODS, lam, impulse=target, instrument=instrument, **options
            )
            ends = found.conf_int(method=method)
        return covered(ends, truth.responses(column[:, None] / column[target]))

    def observed():
        found = model.fit(PERIODS, lam, impulse=data.shocks[:, 0])
        return covered(found.conf_int(), true[..., :1])

    state = np.arange(len(data.endog)) // 20 % 2
    reports = {
        name: partial(recursive, name) for name in get_args(ProjectionErrors)
    } | {
        "observed shock": observed,
        "instrument": partial(instrumented, data.instrument),
        "anderson-rubin": partial(instrumented, data.weak_instrument, "anderson-rubin"),
        "two regimes": partial(instrumented, data.instrument, state=state),
    }
    return {
        (f"lam={lam}", f"local projections, {name}"): outcome(call)
        for name, call in reports.items()
    }


def one_scenario(truth, fit, number):
    data, exog, half = truth.sample(number), np.zeros(4), truth.count // 2
    results = FORECASTERS[fit](data, truth.lags)
    options = {"repl": 1000, "volatility": fit in ("AutoVARX", "robust=volatility")}

    def ends(given, baseline=None):
        forecast = results.get_forecast(4, exog, given=given, **options)
        if baseline is not None:
            other = results.get_forecast(4, exog, given=baseline, **options)
            forecast = forecast.relative_to(other)
        return np.array(np.split(forecast.conf_int(), 2, axis=1))

    def effect():
        """Of one series' turning out two standard deviations higher, for a period."""
        column = truth.impact @ truth.impact[0] / np.linalg.norm(truth.impact[0])
        low = results.forecast(1, exog=exog[:1])[0, 0]
        found = ends({"y1": [low + 2 * column[0]]}, {"y1": [low]})
        return covered(found, truth.responses(2 * column[:, None], 3)[..., 0])

    def outcomes(periods):
        """Given half of the series for that long. For one period, it is a nowcast."""
        given = np.full_like(data.future, np.nan)
        given[:periods, :half] = data.future[:periods, :half]
        return covered(ends(given)[:, :periods, half:], data.future[:periods, half:])

    reports = {
        "scenario, effect": effect,
        "scenario, outcomes": partial(outcomes, 4),
        "nowcast": partial(outcomes, 1),
    }
    return {(fit, name): outcome(call) for name, call in reports.items()}


def measure(work, variants, samples):
    """A row for each sample of each cell. Larger systems get fewer samples."""
    parts = {}
    for design, make in TRUTHS.items():
        truth = make()
        count = max(round(samples * min(12 / truth.count, 1)), 2)
        tasks = [(truth, x, i) for i, x in enumerate(count * list(variants))]
        found = pd.DataFrame(in_parallel(work, tasks))
        parts[design] = pd.concat({cell: found[cell].dropna() for cell in found})
    return pd.concat(parts, names=["truth", "fit", "report", "sample"])


def rates(values, levels):
    """Of the cells, or margins, that are mostly unflagged."""
    counted = values.where(values != FLAGGED).groupby(levels, sort=False)
    table = counted.agg(["mean", "sem", "count", "size"])
    return table[table["count"] > table["size"] / 2].drop(columns="size")


def report(name, values, kind):
    """Show what was found, and count the clear misses."""
    values.to_csv(OUTPUT / f"calibration_{name}.csv")
    by_truth = rates(values, ["report", "truth"])["mean"].unstack(sort=False)
    flagged = (values == FLAGGED).groupby("report").mean()
    show(f"{name}, over all fits", by_truth.assign(flagged=flagged), 2)
    is_default = flagged.index.str.match(DEFAULTS)
    faults = [f"{x} is flagged" for x in flagged.index[is_default & (flagged > 0)]]
    is_wide = (by_truth.min(axis=1) > TOO_OFTEN) & (kind == "bands")
    faults += [f"{x} covers too often on every truth" for x in by_truth.index[is_wide]]
    print(*(f"A miss of {name}: {fault}" for fault in faults), sep="\n")
    failures, sign = len(faults), 1 if kind == "tests" else -1
    for levels in (["truth", "fit"], ["truth"], ["fit"]):
        table = rates(values, ["report", *levels])
        miss = sign * (table["mean"] - REQUIRED[kind])
        is_clear = miss > stats.t.isf(0.001, table["count"] - 1) * table["sem"]
        is_clear &= table["count"] > 2  # two samples may tie, and so show no spread
        failures += is_clear.sum()
        title = f"{name} by {' and '.join(levels)}"
        print(
            f"\n{title}: of {len(table)}, {(miss > 0).sum()} miss {REQUIRED[kind]} and "
            f"{is_clear.sum()} of them clearly"
        )
        listed = is_clear if len(levels) > 1 else miss > 0
        if listed.any():
            show(f"{title}: misses", table.assign(clear=is_clear)[listed])
        if kind == "bands" and len(wide := table[table["mean"] > TOO_OFTEN]):
            counts = wide.groupby(levels[0]).size().to_dict()
            print(f"\n{title}: {len(wide)} cover over {TOO_OFTEN}: {counts}")
    return failures


def bands(samples):
    values = measure(partial(one_fit, band_reports), FITS, samples)
    return report("bands", values, "bands")


def tests(samples):
    values = measure(partial(one_fit, size_reports), FITS, 2 * samples)
    return report("tests", values, "tests")


def projections(samples):
    values = measure(one_projection, [0, 1000.0, "inference"], samples)
    return report("projections", values, "bands")


def scenarios(samples):
    return report("scenarios", measure(one_scenario, FORECASTERS, samples), "bands")


PARTS = {part.__name__: part for part in (bands, tests, projections, scenarios)}

if __name__ == "__main__":
    options = arguments(__doc__, PARTS, samples=6)
    sys.exit(bool(sum(PARTS[part](options.samples) for part in options.parts)))
