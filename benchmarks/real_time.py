"""AutoVARX([monthly, quarterly]) on the data as they stood, against other nowcasts.

"survey" scores it against the Survey of Professional Forecasters, "factors" puts
statsmodels' DynamicFactorMQ beside it, "abroad" runs backtests on other economies, and
"growth" gives it ten times the monthly series.
"""

import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import statsmodels.api as sm

import varx_ridge as vr
from benchmarks.common import arguments, in_parallel, quietly, shared_file, show, timed

TARGETS = {"ROUTPUT": "RGDP", "P": "PGDP", "UNRATE": "UNEMP", "TB3MS": "TBILL"}
IN_GROWTH, HORIZONS, MONTHS = ["ROUTPUT", "P"], 5, (1, 2, 3)
RATES = ["AWHMAN", "BAA", "CUMFNS", "FEDFUNDS", "GS10", "TB3MS", "UNRATE"]
SPANS = {
    "2000-2018": ("2000Q1", "2018Q4"),
    "2000-2009": ("2000Q1", "2009Q4"),
    "2010-2018": ("2010Q1", "2018Q4"),
    "2020-2023": ("2020Q1", "2023Q4"),
    "2021-2023": ("2021Q1", "2023Q4"),
}


@cache
def releases(kind):
    """Every value with the vintage in which it appeared or changed."""
    folder = shared_file("spf_error_statistics.csv").parent / kind
    files = [x for x in sorted(folder.glob("*.csv")) if x.stem != "UMCSENTx"]
    return pd.concat([pd.read_csv(x).assign(series=x.stem) for x in files])


def known(quarter, month):
    """At that month's end: the series that were published back to 1960."""
    found = []
    for kind, now in (
        ("monthly", quarter.asfreq("M", "S") + month - 1),
        ("quarterly", quarter),
    ):
        rows = releases(kind).query(f"vintage <= '{now}' and date >= '1960'")
        rows = rows.drop_duplicates(["series", "date"], keep="last")
        table = rows.pivot(index="date", columns="series", values="value")
        table = table.set_axis(pd.PeriodIndex(table.index, freq=now.freq))
        table = table.dropna(how="all").rename_axis(columns=None)
        found.append(table.loc[:, table[:-4].notna().all()])
    return found


def forecast(quarter, data):
    """Points and the ends of 90% intervals, (3, horizons, targets)."""
    levels = vr.AutoVARX(data).fit().get_forecast(6, repl=2000)
    growth, rates = levels.growth(annualize=True), list(TARGETS)[2:]
    frames = [
        part.to_frame(0.1, series=names)
        for whole, names in ((growth, IN_GROWTH), (levels, rates))
        for part in ([whole] if whole.filled.empty else [whole.nowcast(), whole])
    ]
    table = pd.concat(frames).pivot(index="date", columns="series")
    table = table.loc[quarter : quarter + HORIZONS - 1]
    return np.array([table[key][list(TARGETS)] for key in ("mean", "lower", "upper")])


def surveyed(quarters, column):
    """(quarters, horizons, targets); `column` may hold the horizon's number."""
    table = pd.read_csv(shared_file("spf_error_statistics.csv"))
    table = table.pivot(index="target", columns="variable")
    by_horizon = [
        table[column.format(h + 1)].reindex((quarters + h).astype(str))[
            list(TARGETS.values())
        ]
        for h in range(HORIZONS)
    ]
    return np.stack(by_horizon, axis=1)


def rmse(errors):
    return np.sqrt(np.nanmean(errors**2, axis=0))


def survey():
    quarters = pd.period_range("2000Q1", "2023Q4", freq="Q")
    came, theirs = surveyed(quarters, "actual_1"), surveyed(quarters, "spf_{}")
    rows = {}
    for month in MONTHS:
        made = np.array(in_parallel(forecast, [(x, known(x, month)) for x in quarters]))
        errors = made[:, 0] - came
        is_held = np.where(
            np.isnan(came), np.nan, (made[:, 1] <= came) & (came <= made[:, 2])
        )
        for label, (first, last) in SPANS.items():
            used = (quarters >= first) & (quarters <= last)
            logs = np.log(rmse(errors[used]) / rmse((theirs - came)[used]))
            gdp = used & (quarters.year >= 2002)
            held = np.nanmean(is_held[used], axis=(0, 2))
            rows[label, month] = {
                "overall": np.exp(logs.mean()),
                **dict(zip(TARGETS.values(), np.exp(logs.mean(axis=0)), strict=True)),
                "GDP nowcast": rmse(errors[gdp])[0, 0],
                "the survey's": rmse((theirs - came)[gdp])[0, 0],
                "least held": held.min(),
                "most held": held.max(),
            }
    show("RMSE over the survey's, by month", pd.DataFrame(rows).T.sort_index())


def changes(frame):
    logged = frame.columns.difference(RATES)
    return frame.assign(**100 * np.log(frame[logged])).diff()[1:]


def fit_factors(monthly, quarterly):
    model = sm.tsa.DynamicFactorMQ(
        changes(monthly), endog_quarterly=changes(quarterly), factors=2, factor_orders=2
    )
    return model.fit(disp=False)


def a_year_of_nowcasts(vintages):
    """Both are fitted in January, and applied to each month's vintage."""
    kept = [
        sorted(set.intersection(*map(set, frames)))
        for frames in zip(*vintages.values(), strict=True)
    ]
    vintages = {key: [x[kept[0]], y[kept[1]]] for key, (x, y) in vintages.items()}
    first = next(iter(vintages.values()))
    our_time, ours = timed(lambda: vr.AutoVARX(first).fit())
    our_time += timed(lambda: ours.get_forecast(1).conf_int())[0]
    their_time, theirs = timed(lambda: fit_factors(*first))
    rows = []
    for (quarter, month), data in vintages.items():
        applied = theirs.apply(changes(data[0]), endog_quarterly=changes(data[1]))
        end = quarter.asfreq("M")
        factors = applied.predict(end, end)["ROUTPUT"].iloc[0]
        growth = ours.apply(data).get_forecast(2).growth(annualize=True)
        point = pd.concat([growth.filled, growth.predicted_mean])["ROUTPUT"][quarter]
        rows.append([quarter, month, point, 100 * np.expm1(factors / 25)])
    return rows, our_time, their_time


def factors():
    years = pd.period_range("2002Q1", "2018Q4", freq="Q").to_numpy().reshape(-1, 4)
    tasks = [({(q, m): known(q, m) for q in year for m in MONTHS},) for year in years]
    done = in_parallel(a_year_of_nowcasts, tasks)
    names = ["quarter", "month", "AutoVARX", "DynamicFactorMQ"]
    table = pd.DataFrame([x for rows, *_ in done for x in rows], columns=names)
    came = surveyed(pd.PeriodIndex(table["quarter"]), "actual_1")[:, 0, 0]
    squares = table[names[2:]].sub(came, axis=0) ** 2
    show(
        "RMSE of GDP's nowcast, 2002-2018",
        squares.groupby(table["month"]).mean() ** 0.5,
    )
    times = pd.DataFrame([x[1:] for x in done], columns=names[2:])
    times["times faster"] = times["DynamicFactorMQ"] / times["AutoVARX"]
    show("Seconds for a fit; ours with intervals", times.agg(["median", "min", "max"]))


def abroad():
    """Nothing was chosen on these. Their data are revised ones."""
    canada = vr.read_series(shared_file("canada_monthly.csv")).cumsum()
    gdp = np.exp(canada.pop("GDP_new")).resample("Q").mean()[:"2019Q3"]
    euro = vr.read_series(shared_file("euro_area_awm.csv"))
    indicators = euro[["ITR", "XTR", "MTR", "HICP", "LNN", "URX", "STN", "LTN"]]
    cases = {
        "Canada, months to quarters": (canada[:"2019-12"], gdp, "2005Q1"),
        "Euro area, quarters to years": (
            indicators,
            euro["YER"].resample("Y").mean(),
            "2000",
        ),
    }
    for label, (fast, slow, start) in cases.items():
        options = {
            "start": start,
            "growth": 1,
            "alpha": 0.1,
            "retune": 12,
            "n_jobs": -1,
        }
        run = quietly(lambda x: vr.backtest(vr.AutoVARX(x), **options), [fast, slow])  # noqa: B023
        frame = run.to_frame().query(f"series == '{slow.name}' and horizon == 0")
        frame = frame.assign(
            ours=frame["error"] ** 2,
            baseline=(frame["actual"] - frame["ar_diff"]) ** 2,
            held=frame["actual"].between(frame["lower"], frame["upper"]),
        )
        means = frame.groupby(frame.columns[-4])[["ours", "baseline", "held"]].mean()
        ratio = (means["ours"] / means["baseline"]) ** 0.5
        show(f"{label}: GDP's nowcast", means[["held"]].assign(vs_ar_diff=ratio))


def growth():
    fred = vr.read_fred(shared_file("fred_md.csv"), transform=False)["1960":"2019-11"]
    gdp = vr.read_fred(shared_file("fred_qd.csv"), transform=False)["GDPC1"][
        "1960":"2019Q3"
    ]
    fred, rows = fred.dropna(axis=1), {}

    def nowcast(monthly):
        vr.AutoVARX([monthly, gdp]).fit().get_forecast(4, repl=2000).conf_int()

    for monthly in (fred.iloc[:, :120:10], fred.iloc[:, :120]):
        seconds = timed(lambda x=monthly: quietly(nowcast, x))[0]
        tracemalloc.start()
        quietly(nowcast, monthly)
        rows[monthly.shape[1]] = [seconds, tracemalloc.get_traced_memory()[1] / 1e6]
        tracemalloc.stop()
    show("By monthly series", pd.DataFrame(rows, ["seconds", "MB"]).T)


PARTS = {"survey": survey, "factors": factors, "abroad": abroad, "growth": growth}

if __name__ == "__main__":
    for part in arguments(__doc__, PARTS).parts:
        PARTS[part]()
