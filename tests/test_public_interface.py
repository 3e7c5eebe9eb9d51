"""What a release made public stays so.

Run this file to add today's names to the list: python -m tests.test_public_interface
"""

import contextlib
import importlib
import inspect
import io
import json
import re
import sys
from pathlib import Path
from typing import get_args

import pytest

import varx_ridge as vr
from varx_ridge._types import (
    BandMethod,
    BaselineName,
    BootstrapScheme,
    CovType,
    PenaltyName,
    SchemeName,
    Structure,
    TransformName,
    WhitenessMethod,
)
from varx_ridge.analysis.diagnostics.residual_tests import WHITENESS_TESTS
from varx_ridge.analysis.structural.quantity import METHODS
from varx_ridge.analysis.structural.schemes.choice import NAMED_SCHEMES
from varx_ridge.cli.main import main
from varx_ridge.data.transforms import BY_NAME
from varx_ridge.estimation.lasso.structures import STRUCTURES
from varx_ridge.estimation.penalties.names import PENALTIES
from varx_ridge.evaluation.baselines import BASELINES
from varx_ridge.inference.covariance.estimators import COVARIANCES
from varx_ridge.inference.sampling.bootstrap import SCHEMES

LISTING = Path(__file__).parent / "released.json"
RELEASED = json.loads(LISTING.read_text())
MANUAL = Path(__file__).parents[1] / "docs" / "api"


def find(path):
    module, name = path.rsplit(".", 1)
    return getattr(importlib.import_module(module), name)


def parameters(member):
    """As written in a signature, but with "/" before a name that has a position."""
    if not (inspect.isroutine(member) or inspect.isclass(member)):
        return None
    found = []
    for each in inspect.signature(member).parameters.values():
        if each.name == "self":
            continue
        if each.kind is each.VAR_KEYWORD or each.kind is each.VAR_POSITIONAL:
            found.append("**" if each.kind is each.VAR_KEYWORD else "*")
        else:
            default = "" if each.default is each.empty else f"={each.default!r}"
            found.append(
                "/" * (each.kind is not each.KEYWORD_ONLY) + each.name + default
            )
    return found


def flags():
    text = io.StringIO()
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        main(["--help"])
    usage = text.getvalue().split("\n\n")[0]
    return sorted(set(re.findall(r"--[a-z-]+", usage)))


def takes_the_same_calls(old, new):
    if old is None or new is None:
        return old == new
    placed = [[each for each in names if each[0] == "/"] for names in (old, new)]
    added = [
        each for each in new if each.lstrip("/") not in {x.lstrip("/") for x in old}
    ]
    return (
        placed[1][: len(placed[0])] == placed[0]
        and all(each in new or "/" + each in new for each in old)
        and all("=" in each or each[0] == "*" for each in added)
    )


@pytest.mark.parametrize("path", RELEASED["names"])
def test_released_names_and_signatures_remain(path):
    found = find(path)
    for name, old in RELEASED["names"][path].items():
        new = parameters(getattr(found, name) if name else found)
        assert takes_the_same_calls(old, new), (name, old, new)


def test_released_flags_remain():
    assert set(RELEASED["flags"]) <= set(flags())


@pytest.mark.parametrize(
    "new", [["/b=1", "/a"], ["/a"], ["/a", "b=1"], ["/a", "/b=2"], ["/a", "/b=1", "c"]]
)
def test_a_changed_signature_is_noticed(new):
    assert takes_the_same_calls(["/a", "/b=1"], ["/a", "/b=1", "c=0"])
    assert not takes_the_same_calls(["/a", "/b=1"], new)


def test_the_manual_shows_every_public_name():
    assert {path for path, _ in documented()} == {f"varx_ridge.{x}" for x in vr.__all__}


def test_the_summary_tables_list_every_public_name():
    listed = re.findall(r"^   (\w+)$", MANUAL.with_suffix(".rst").read_text(), re.M)
    assert sorted(listed) == sorted(vr.__all__)


def test_every_class_that_a_call_returns_can_be_imported():
    public = [getattr(vr, name) for name in vr.__all__]
    members = [x for each in public for _, x in inspect.getmembers(each)]
    calls = [getattr(x, "fget", x) for x in public + members]
    returned = " ".join(
        str(call.__annotations__.get("return"))
        for call in filter(inspect.isfunction, calls)
        if call.__module__.startswith("varx_ridge") and call.__name__[0] != "_"
    )
    ours = {
        name
        for path, module in sys.modules.items()
        if path.startswith("varx_ridge.")
        for name, kind in vars(module).items()
        if inspect.isclass(kind) and kind.__module__ == path
    }
    found = ours & set(re.findall(r"\w+", returned))
    assert {"Forecast", "Report", "DebiasedLasso"} <= found
    # Under statsmodels 0.14, the package stands in for these named tuples of 0.15.
    found -= {"ForecastInterval", "ErrorBand"}
    # These come from hooks that the manual does not show.
    assert found - set(vr.__all__) == {
        "Coefficients",
        "Definition",
        "FitRecord",
        "Hyperparameter",
        "Shocks",
    }


@pytest.mark.parametrize(
    ("names", "table"),
    [
        (PenaltyName, PENALTIES),
        (Structure, STRUCTURES),
        (CovType, COVARIANCES),
        (BandMethod, METHODS),
        (BootstrapScheme, SCHEMES),
        (SchemeName, NAMED_SCHEMES),
        (WhitenessMethod, WHITENESS_TESTS),
        (BaselineName, BASELINES),
        (TransformName, [*BY_NAME, "auto"]),
    ],
)
def test_editors_offer_the_names_that_calls_take(names, table):
    assert set(get_args(names)) == set(table)


def documented():
    """The members that the manual shows, by the path that it gives them."""
    entries = r"auto(\w+):: ([\w.]+)(\(\))?(\n +:members:(.*))?"
    for kind, path, is_received, shown, listed in re.findall(
        entries, "\n".join(page.read_text() for page in sorted(MANUAL.glob("*.rst")))
    ):
        found = find(path)
        names = [name.strip() for name in listed.split(",") if name] or [
            name
            for base in (found.__mro__ if shown else ())
            if base.__module__.startswith("varx_ridge")
            for name in vars(base)
            if name[0] != "_" and inspect.getdoc(getattr(found, name, None))
        ]
        members = {name: parameters(getattr(found, name)) for name in sorted(names)}
        is_called = kind != "exception" and not is_received
        yield path, ({"": parameters(found)} if is_called else {}) | members


if __name__ == "__main__":
    known = RELEASED["names"]
    known |= {path: known.get(path, {}) | members for path, members in documented()}
    lines = [
        f"{json.dumps(path)}: {{"
        + ",".join(f"\n  {json.dumps(k)}: {json.dumps(v)}" for k, v in members.items())
        + "}"
        for path, members in known.items()
    ]
    names = ",\n".join(lines)
    LISTING.write_text(f'{{"flags": {json.dumps(flags())},\n"names": {{\n{names}}}}}\n')
