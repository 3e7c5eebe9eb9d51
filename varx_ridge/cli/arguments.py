"""The command line."""

import argparse
import re
import sys
from typing import NoReturn, get_args

from varx_ridge import __version__
from varx_ridge._types import Missing, SchemeName
from varx_ridge.data.layout import TREND_TERMS
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.names import PENALTIES

_EXAMPLES = """examples:
  varx-ridge --demo
  varx-ridge macro.csv --auto --steps 8 --growth 4 --out forecast
  varx-ridge monthly.csv quarterly.csv --out nowcast
  varx-ridge macro.csv --structural --transform gdp=logdiff --impulse rate --out shocks
  varx-ridge macro.csv --structural --given rate=5,5,5,5 --shocks rate --out hike
  varx-ridge macro.csv --endog gdp infl --exog oil --lags 1-4,8 --lam 10 --out out
  varx-ridge fred_md.csv --endog INDPRO UNRATE --transform fred --missing drop --lags 12

Rows after the last value of endog give future exog. Without them, exog is held at its
last value.
"""
_NOT_FOR_AUTO = ("lam", "penalty", "robust", "lasso", "transform", "trend")
_USUAL = {"lags": 4, "trend": "c", "missing": "raise"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see --help)")


def parse_arguments(words: list[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="varx-ridge",
        description="Forecast the series in a file, or find their responses to shocks.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="file",
        help="a CSV, TSV, text, Excel or Stata file; several imply --auto, and may "
        "mix two frequencies",
    )
    add("--demo", action="store_true", help="run on statsmodels' US macro data")
    add("--out", metavar="DIR", help="write tables, plots and report.html here")
    add("--save", metavar="FILE", help="save the fit, for varx_ridge.load")
    add("--version", action="version", version=__version__)

    add = parser.add_argument_group(
        "the two jobs", "Give one, both or neither."
    ).add_argument
    add(
        "--auto",
        action="store_true",
        help="forecast; decide logs, differences and lags",
    )
    add(
        "--structural", action="store_true", help="report responses, on --lam inference"
    )

    add = parser.add_argument_group("model").add_argument
    add(
        "--endog",
        nargs="+",
        metavar="NAME",
        help="the series to model (default: all but exog)",
    )
    add("--exog", nargs="+", metavar="NAME", default=[], help="exogenous series")
    add("--start", metavar="DATE", help="the first period of the sample")
    add("--end", metavar="DATE", help="its last period")
    add("--lags", type=_lags, help="an order, or lags such as 1-4,12 (default: 4)")
    add("--exog-lags", type=_lags, default=0, help="likewise for exog (default: 0)")
    add(
        "--lam",
        type=_number_or_name,
        help="a number, or aic, bic, hqic, gcv, loo, evidence (default) or inference",
    )
    add("--penalty", choices=PENALTIES)
    add("--robust", action="store_true", help="weight extreme observations down")
    add("--lasso", action="store_true", help="a lasso in place of ridge")
    add("--trend", choices=TREND_TERMS, help="(default: c)")
    add("--seasonal", action="store_true", help="add seasonal dummies")
    add(
        "--seasons",
        type=_numbers,
        metavar="PERIODS",
        help="seasonal periods, as 24,168",
    )
    add(
        "--aggregation",
        nargs="+",
        metavar="NAME=HOW",
        help="with two frequencies: how months make a quarter, by sum or last "
        "(default: mean)",
    )
    add("--log", nargs="+", metavar="NAME", help="with --auto: log just these series")
    add(
        "--transform",
        nargs="+",
        metavar="HOW",
        help="one for all endog, NAME=HOW pairs, or fred for a FRED file's codes",
    )
    add(
        "--missing",
        choices=get_args(Missing),
        help="(default: raise; with --auto, drop)",
    )
    add(
        "--drop-empty",
        action=argparse.BooleanOptionalAction,
        help="take empty days and hours for closed (default: yes, unless --missing is "
        "drop)",
    )

    add = parser.add_argument_group("what to report").add_argument
    add("--steps", type=int, default=8, help="periods to forecast (default: 8)")
    add(
        "--periods", type=int, default=20, help="horizon of the responses (default: 20)"
    )
    add(
        "--growth",
        type=int,
        metavar="N",
        help="show growth over N periods, for the logged series or else the positive",
    )
    add(
        "--given",
        nargs="+",
        type=_path,
        metavar="PATH",
        help="a scenario: NAME=V1,V2,... from the first step, or NAME@DATE=V",
    )
    add("--shocks", nargs="+", metavar="NAME", help="the only shocks that meet --given")
    add(
        "--impulse",
        nargs="+",
        metavar="NAME",
        help="the shocks whose responses to show",
    )
    add("--identification", choices=get_args(SchemeName), help="(default: cholesky)")
    add("--labels", nargs="+", metavar="NAME=TEXT", help="display names for series")
    add(
        "--print-all",
        action="store_true",
        help="with --structural: print the estimates and forecasts too",
    )
    add(
        "--backtest",
        type=int,
        default=20,
        metavar="N",
        help="the origins of the report's backtest, spread over the last third of the "
        "data; 0 for none (default: 20)",
    )

    add = parser.add_argument_group("reading, where the file is ambiguous").add_argument
    add("--date", nargs="+", metavar="COLUMN", help="the columns of the dates")
    add(
        "--series", nargs="+", metavar="COLUMN", help="the columns that name the series"
    )
    add("--value", nargs="+", metavar="COLUMN", help="the columns of numbers to read")
    add("--freq", help="Y, Q or M")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="01/02 is 1 February")
    add("--decimal", help="the decimal mark")
    add(
        "--na-values",
        nargs="+",
        metavar="MARK",
        default=[],
        help="more marks of missing values",
    )
    add("--zero-values", nargs="+", metavar="MARK", help="marks that mean zero, as -")
    add("--header", type=int, metavar="LINE", help="the line of the names")
    add("--sep", help="the separator")
    add("--encoding")
    add("--sheet")
    options = parser.parse_args(_spelt_out(sys.argv[1:] if words is None else words))
    if options.demo == bool(options.files):
        parser.error("give a FILE, or --demo")
    if len(options.files) > 1:
        options.auto = True
        for name in ("structural", "exog"):
            if getattr(options, name):
                parser.error(f"--{name} takes one file, of one frequency")
    if options.log and not options.auto:
        parser.error("--log needs --auto; otherwise use --transform NAME=log")
    if options.aggregation and not options.auto:
        parser.error("--aggregation needs --auto, and series of two frequencies")
    if options.auto and not options.structural:
        unused = ["impulse", *["identification"] * (not options.shocks)]
        for name in (*_NOT_FOR_AUTO, *unused):
            if getattr(options, name) not in (None, False) or options.lam == 0:
                flag = "lam" if options.lam is not None else name
                parser.error(f"--auto makes its own model, and takes no --{flag}")
    options.asked = {name for name in _USUAL if getattr(options, name) is not None}
    vars(options).update({k: v for k, v in _USUAL.items() if k not in options.asked})
    return options


def _spelt_out(words: list[str]) -> list[str]:
    """Later flags share these beginnings, which have always meant the earlier ones."""
    short = {
        "--a": "--auto",
        "--st": "--steps",
        "--seas": "--seasonal",
        "--sea": "--seasonal",
        "--seaso": "--seasonal",
        "--season": "--seasonal",
    }
    return [short.get(word, word) for word in words]


def _lags(text: str) -> int | list[int]:
    if not re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*,?|[-+]\d+", text := text.strip()):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number, or lags such as 1-4,12"
        )
    if text.lstrip("-+").isdigit():
        return int(text)
    ends = [[int(x) for x in part.split("-")] for part in text.strip(",").split(",")]
    return [lag for pair in ends for lag in range(pair[0], min(pair[-1], 10**6) + 1)]


def _numbers(text: str) -> list[float]:
    try:
        values = [float(part or "nan") for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list such as 1,2.5"
        ) from None
    return [int(x) if x % 1 == 0 else x for x in values]


def _path(text: str) -> tuple[str, str | None, list[float]]:
    """A series, perhaps a date, and values."""
    where, _, values = text.rpartition("=")
    name, date = where.rsplit("@", 1) if "@" in where else (where, None)
    if not name or (date is not None and "," in values):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not NAME=V1,V2,... or NAME@DATE=V"
        )
    return name, date, _numbers(values)


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
