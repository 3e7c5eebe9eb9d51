"""Several backtests side by side, with tests of equal accuracy."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
from scipy import special
from typing_extensions import Unpack

from varx_ridge._checks import as_list, choice, is_bool
from varx_ridge._types import Array, ByName, Keywords, Placing
from varx_ridge.errors import InputError
from varx_ridge.evaluation.labels import distinct_labels
from varx_ridge.evaluation.scores import BacktestResults, ratio_dots
from varx_ridge.inference.testing.forecasts import clark_west, diebold_mariano, fixed_b
from varx_ridge.report.display import Displayed
from varx_ridge.report.tables import Report, frame_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Runs = BacktestResults | Iterable[BacktestResults] | ByName[BacktestResults]
_KEYS = ["series", "horizon", "origin"]
_HEADINGS = {
    "rmse": "rmse",
    "ratio": "ratio",
    "dm": "DM",
    "dm_pvalue": "DM p",
    "dm_fixed_b_pvalue": "fixed-b p",
    "cw": "CW",
    "cw_pvalue": "CW p",
    "cw_fixed_b_pvalue": "CW fixed-b p",
}


class Comparison(Displayed):
    """The results of `compare`.

    Attributes
    ----------
    benchmark : str
    """

    def __init__(self, frame: pd.DataFrame, benchmark: str, notes: list[str]) -> None:
        self._frame, self.benchmark, self._notes = frame, benchmark, notes
        self._benchmark_label = frame["label"][frame["model"] == benchmark].iloc[0]

    def to_frame(self) -> pd.DataFrame:
        """Each model's accuracy, and its tests against the benchmark.

        Returns
        -------
        DataFrame
            A row for each model, series and horizon, with count, rmse, mae and ratio
            (the RMSE over the benchmark's). `model` is the name given, or "model 1" and
            so on. `label` is the name given, or else says what the model is, and is
            what tables and plots show. `dm`, Diebold and Mariano's statistic, is
            negative where the model beats the benchmark, with a two-sided p-value.
            `cw`, Clark and West's for nested models, is positive there, with a
            one-sided one. `dm_fixed_b` and `cw_fixed_b` are forms that hold their level
            with few forecasts; their p-values come from t with `fixed_b_df` degrees of
            freedom.

        Examples
        --------
        >>> run = vr.backtest(model, start="2007Q1", lam=1.0)
        >>> frame = vr.compare({"VAR": run}, benchmark="ar").to_frame()
        >>> frame["model"].unique().tolist()
        ['ar', 'VAR']
        """
        return self._frame.copy()

    def summary(self) -> Report:
        """The comparison as a table.

        Returns
        -------
        Report
            RMSEs, their ratios and the tests. It prints, shows in Jupyter, and has
            `to_latex`.

        Examples
        --------
        >>> run = vr.backtest(model, start="2007Q1", lam=1.0)
        >>> vr.compare({"VAR": run}, benchmark="ar").summary().tables[0].title
        'Forecasts against ar'
        """
        table = self._frame.set_index(["series", "horizon", "label"])
        table = table.rename_axis(index={"label": "model"})
        table = table.filter(list(_HEADINGS))
        table = table.round(
            {name: 3 for name in table.columns if name.endswith("pvalue")}
        )
        title = f"Forecasts against {self._benchmark_label}"
        return Report(
            frame_tables(table.rename(columns=_HEADINGS), title, most=5), self._notes
        )

    def plot(self, **options: Unpack[Placing]) -> Figure:
        """Plot each model's RMSE over the benchmark's.

        Parameters
        ----------
        **options
            `ax` (axes or a figure to draw on), `figsize`, `title`, `labels` (a dict of
            display names).

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each of up to four horizons. Dots left of one beat the
            benchmark.

        Examples
        --------
        >>> run = vr.backtest(model, start="2007Q1", lam=1.0)
        >>> figure = vr.compare({"VAR": run}, benchmark="ar").plot()
        """
        names = list(self._frame["series"].unique())
        others = self._frame[self._frame["model"] != self.benchmark]
        layout: Keywords = {"index": "horizon", "columns": "series", "values": "ratio"}
        tables = {
            str(model): part.pivot(**layout)[names]
            for model, part in others.groupby("label", sort=False)
        }
        return ratio_dots(
            tables, names, f"RMSE relative to {self._benchmark_label}", **options
        )

    def _overview(self) -> Report:
        return self.summary()


def compare(
    *backtests: _Runs,
    benchmark: str | None = None,
    nested: bool | str | Iterable[str] = False,
) -> Comparison:
    """Compare backtests on the forecasts that they all made.

    Parameters
    ----------
    *backtests
        A dict of `backtest` results by name, a list of them, or the results themselves.
        Without names, each is labelled by its model and settings.
    benchmark : str, optional
        One of the names, or a baseline of the first backtest. The default is the first
        backtest. Unnamed ones answer to their labels, and to "model 1" and so on.
    nested : bool or list of str, default False
        The models that nest the benchmark, or True for all. They get Clark and West's
        test too, since Diebold and Mariano's is too timid for them.

    Returns
    -------
    Comparison
        Each model's errors against the benchmark's, with tests of equal accuracy.

    Examples
    --------
    >>> ols = vr.backtest(model, start="2007Q1", lam=0)
    >>> ridge = vr.backtest(model, start="2007Q1", lam=10.0)
    >>> vr.compare({"OLS": ols, "Ridge": ridge}).benchmark
    'OLS'
    """
    runs, labels = _named(backtests)
    by_label: dict[object, str] = {label: name for name, label in labels.items()}
    if len(targets := {run.target.name for run in runs.values()}) > 1:
        raise InputError(
            f"The backtests score {' and '.join(sorted(targets))}. Use one."
        )
    mixed = next((run for run in runs.values() if run.has_nowcasts), None)
    frames = {
        name: _forecasts(run, mixed).set_index(_KEYS) for name, run in runs.items()
    }
    first = next(iter(runs))
    asked = first if benchmark is None else by_label.get(benchmark, benchmark)
    benchmark = choice(asked, "benchmark", [*runs, *runs[first].baselines])
    errors = {name: frame["error"] for name, frame in frames.items()}
    if benchmark not in errors:
        errors = {
            benchmark: frames[first]["actual"] - frames[first][benchmark]
        } | errors
    if len(errors) < 2:
        raise InputError(
            "compare needs two backtests, or one and a baseline as benchmark."
        )
    table = pd.concat(errors, axis=1, join="inner").dropna()
    if table.empty:
        raise InputError(
            "The backtests share no series and origins. Run them on the same dates."
        )
    outcomes = np.array([frame.loc[table.index, "actual"] for frame in frames.values()])
    if not np.allclose(outcomes, outcomes[0], rtol=1e-9, atol=0):
        raise InputError(
            "The backtests forecast different numbers under the same names. Use the "
            "same data."
        )
    named = list(errors) if is_bool(nested) and nested else as_list(nested or ())
    larger = [choice(by_label.get(x, x), "nested", errors) for x in named]
    rows = []
    order = {
        name: place for place, name in enumerate(frames[first].index.unique("series"))
    }
    groups = sorted(
        table.groupby(_KEYS[:2]), key=lambda pair: (order[pair[0][0]], pair[0][1])
    )
    run = mixed or runs[first]
    thinning = (
        math.lcm(
            *(x.every for x in runs.values() if x.has_nowcasts == run.has_nowcasts)
        )
        / run.every
    )
    for (series, horizon), part in groups:
        overlap = math.ceil(round(run.overlap(cast(int, horizon)) / thinning, 6))
        base = part[benchmark].to_numpy()
        rows += [
            {"model": name, "series": series, "horizon": horizon}
            | _measures(part[name].to_numpy(), base, overlap, name in larger)
            for name in errors
        ]
    notes = [
        "DM is Diebold and Mariano's test of equal squared errors with Harvey, "
        "Leybourne and Newbold's correction. It is negative where the model beats the "
        "benchmark.",
        "With few forecasts several steps ahead, the usual p-value is too small. The "
        "fixed-b one allows for the noise in the variance, and holds its level.",
    ]
    if benchmark not in runs and len(runs) > 1:
        notes.append(
            f"{benchmark} is the baseline of {labels.get(first, first)}, with that "
            "model's transforms and lags."
        )
    if mixed and not all(x.has_nowcasts for x in runs.values()):
        notes.append(
            "Horizon 0 is the nowcast. A model of one frequency forecasts the same "
            "periods, from those that were over."
        )
    if larger:
        notes.append(
            "CW is Clark and West's one-sided test that the larger model is better."
        )
    if len({run.future_exog for run in runs.values()} - {None}) > 1:
        notes.append(
            "The backtests treat future exog differently: some take it as realised."
        )
    frame = pd.DataFrame(rows)
    frame["label"] = [labels.get(name, name) for name in frame["model"]]
    return Comparison(frame, benchmark, notes)


def _forecasts(run: BacktestResults, mixed: BacktestResults | None) -> pd.DataFrame:
    """Those of a model of one frequency are repeated at the origins of `mixed`."""
    frame = run.to_frame()
    if mixed is None or run.has_nowcasts:
        return frame
    places = mixed.to_frame()[[*_KEYS, "date"]]
    if frame["date"].dtype.kind == "M":
        frame["date"] = frame["date"].dt.to_period(places["date"].dt.freq)
    if frame["date"].dtype != places["date"].dtype:
        return frame[:0]
    if set(run.origins) & set(mixed.origins):  # the same vintages
        return places.merge(frame.drop(columns="horizon"))
    return places.merge(
        frame.drop(columns="origin").assign(horizon=frame["horizon"] - 1)
    )


def _measures(own: Array, base: Array, horizon: int, nests: bool) -> dict[str, float]:
    """One model's errors against the benchmark's."""
    rmse, loss = float(np.sqrt(np.mean(own**2))), own**2 - base**2
    row = {"count": len(own), "rmse": rmse, "mae": float(np.abs(own).mean())}
    row["ratio"] = rmse / np.sqrt(np.mean(base**2))
    row["dm"], row["dm_pvalue"] = diebold_mariano(loss, horizon)
    statistic, df = fixed_b(loss, horizon)
    row["dm_fixed_b"] = statistic
    row["dm_fixed_b_pvalue"] = 2 * special.stdtr(df, -abs(statistic))
    row["fixed_b_df"] = df
    if nests:
        # The gain in squared error, adjusted for the larger model's estimation noise.
        gain = base**2 - own**2 + (base - own) ** 2
        row["cw"], row["cw_pvalue"] = clark_west(gain, horizon)
        row["cw_fixed_b"] = fixed_b(gain, horizon)[0]
        row["cw_fixed_b_pvalue"] = special.stdtr(df, -row["cw_fixed_b"])
    return row


def _named(
    backtests: tuple[_Runs, ...],
) -> tuple[dict[str, BacktestResults], dict[str, str]]:
    """The backtests by name, and labels for those that came without one."""
    runs = backtests[0] if len(backtests) == 1 else backtests
    given = list(runs.values()) if isinstance(runs, Mapping) else as_list(runs)
    checked = [run for run in given if isinstance(run, BacktestResults)]
    if not given or len(checked) < len(given):
        raise InputError(
            "compare takes results of backtest, or a dict of them by name."
        )
    if isinstance(runs, Mapping):
        return dict(zip(map(str, runs), checked, strict=True)), {}
    names = [f"model {place + 1}" for place in range(len(checked))]
    labels = distinct_labels([run.description for run in checked])
    return dict(zip(names, checked, strict=True)), dict(zip(names, labels, strict=True))
