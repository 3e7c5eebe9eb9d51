"""Each trick that saves time, beside the slow way to the same numbers."""

import numpy as np
import pytest

import varx_ridge as vr
from tests.helpers import close, lagged, panel, simulate, slow_ridge
from varx_ridge.solvers.single import SingleRidge


def test_a_wide_models_shock_has_the_same_bands_alone_as_among_all():
    irf = vr.RidgeVARX(panel(0, 200, 30)).fit().irf(3)
    among_all = np.array(irf.conf_int(orth=True, repl=50))
    close(irf.conf_int(orth=True, impulse=4, repl=50), among_all[..., 4:5], 1e-4)


def test_sums_of_subdiagonals_are_those_of_the_hat_matrices():
    y = simulate(0, 60)
    fit = vr.RidgeVARX(y, lags=2).fit()._estimate
    x, target = lagged(y, 2)
    inverses = slow_ridge(x, target, fit.shrinkage.strength)[1]
    expected = [[np.trace(x @ a @ x.T, h) for h in range(1, 59)] for a in inverses]
    close(fit.solution.hat_diagonals(fit.data.basis, 58), expected)


@pytest.mark.parametrize("excluded", [[], [3, 7]])
@pytest.mark.parametrize(("rows", "scale"), [(200, 1), (8, 1), (200, 1e-9)])
def test_one_equation_alone_equals_the_textbook_formula(excluded, rows, scale):
    """Tall, wide, and so lightly penalised that it takes a QR."""
    x, y = (each[:rows] for each in lagged(simulate(0).cumsum(axis=0), 3))
    weights, strength = np.linspace(0.1, 2, len(x)), scale * np.arange(10.0)
    strength[excluded] = np.inf
    root, center = np.sqrt(weights)[:, None], np.full(10, 0.1)
    center[excluded] = 0
    params, (inverse,) = slow_ridge(
        x * root, y[:, :1] * root, strength, center[:, None]
    )
    quick = SingleRidge(x, weights, strength)
    close(quick.params(y[:, 0], center), params[:, 0], 1e-7)
    close(quick.df, np.trace(inverse @ (x.T * weights) @ x))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::varx_ridge.ExplosiveWarning")
def test_a_backtest_tunes_as_separate_fits_do(levels):
    """This evidence has several peaks, and a resumed search would keep to one."""
    data = levels[["realgdp", "cpi", "tbilrate"]][-70:]
    run = vr.backtest(vr.RidgeVARX(data, lags=2), start=data.index[-32])
    fresh = [vr.RidgeVARX(data[:-cut], lags=2).fit().lam for cut in range(32, 0, -1)]
    close(run.lam, fresh)


@pytest.mark.slow
def test_origins_do_not_depend_on_workers_or_the_future():
    y = panel(0, 140, 6)

    def forecasts(data, n_jobs):
        run = vr.backtest(vr.RidgeVARX(data, lags=2), start=104, n_jobs=n_jobs)
        return run.to_frame()["forecast"].to_numpy()

    serial = forecasts(y, 1)
    close(forecasts(y, 2), serial, 1e-12)
    early = forecasts(y[:130], 1)
    close(early, serial[: len(early)], 1e-12)
