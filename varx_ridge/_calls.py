"""What every public call does first: check its keywords, and convert other frames."""

import functools
import inspect
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches

from varx_ridge._notes import label_key
from varx_ridge.errors import ArgumentWarning, InputError, listing, warn

# What users of R, scikit-learn and statsmodels write, by what it may be called here.
_HABITS = {
    "lags maxlags nlags maxlag": "p lags order lag_max n_lags k_ar",
    "steps periods horizons": "n_ahead h horizon periods steps fh",
    "lam": "alpha alphas lambda lambda_ lmbda",
    "alpha signif": "ci level conf_level coverage alpha signif",
    "repl n": "runs n_draws nboot n_boot draws",
    "rng": "seed random_state",
    "orth": "ortho",
    "cum cumulative": "cumulative cum",
    "trend": "type fit_intercept",
    "exog": "exogen dumvar X",
    "seasonal": "season",
    "series response impacted_variable": "series variable variables",
    "impact_date": "date",
}
_ELSEWHERE = {
    "lam": "The penalty's strength is lam=, in fit.",
    "lags": "The order is lags=, where the model is made.",
}
_READ_THEIR_CALLER = ("load",)  # for a formula's names, which a wrapper would hide
_Convert = Callable[[object], object]


class UnknownKeywordError(InputError, TypeError):
    name = ""
    known: Collection[str] = ()


def _unknown(
    name: str, known: list[str], call: str = "This call"
) -> UnknownKeywordError:
    message = (
        f"{call} got an unexpected keyword argument {name!r}. {_hint(name, known)}"
    )
    error = UnknownKeywordError(message)
    error.name, error.known = name, known
    return error


def refuse_others(
    options: Iterable[str], known: Collection[str], usual: Collection[str] = ()
) -> None:
    """`usual` are those that the caller has taken out already."""
    if unknown := [key for key in options if key not in known]:
        raise _unknown(unknown[0], [*usual, *known])


def _hint(name: str, known: list[str]) -> str:
    plain = name.replace(".", "_")
    meant = [
        x
        for ours, theirs in _HABITS.items()
        if plain in theirs.split()
        for x in ours.split()
    ]
    if found := [x for x in meant if x in known and x != name]:
        return f"Did you mean {found[0]}=?"
    if "lam" in meant and "signif" not in known and "lags" not in known:
        meant = []  # this call fits nothing, so alpha is not the penalty
    if elsewhere := [_ELSEWHERE[x] for x in (*meant, name) if x in _ELSEWHERE]:
        return elsewhere[0]
    if close := get_close_matches(name, known, 1):
        return f"Did you mean {close[0]}=?"
    return f"It takes {listing(dict.fromkeys(known), 12) or 'none'}."


def check_labels(labels: object, known: Iterable[object]) -> None:
    """One dict may serve all of a model's output, so keys need not be shown."""
    names = list(map(str, known))
    for key in labels if isinstance(labels, Mapping) else ():
        if (text := label_key(key)) not in names:
            close = [x for x in names if x.lower() == text.lower()]
            close += get_close_matches(text, names, 1)
            hint = (
                f"Did you mean {close[0]!r}?"
                if close
                else f"Some are {listing(names)}."
            )
            warn(
                f"labels has {key!r}, which is not a name here. {hint}", ArgumentWarning
            )


def install(public: dict[str, object], names: Iterable[str], convert: _Convert) -> None:
    """Wrap these functions, and these classes' public methods."""
    owners = set()
    for name in names:
        if inspect.isfunction(found := public[name]) and name not in _READ_THEIR_CALLER:
            public[name] = _checked(found, convert, is_method=False)
            setattr(sys.modules[found.__module__], name, public[name])  # for pickle
        elif inspect.isclass(found) and not issubclass(found, Exception):
            owners |= {
                x for x in found.__mro__ if x.__module__.startswith("varx_ridge")
            }
    for owner in owners:
        for name, member in list(vars(owner).items()):
            if inspect.isfunction(member) and (name[0] != "_" or name == "__init__"):
                setattr(owner, name, _checked(member, convert, is_method=True))


def _checked(
    function: Callable[..., object], convert: _Convert, is_method: bool
) -> Callable[..., object]:
    code = inspect.unwrap(function).__code__
    own = code.co_varnames[is_method : code.co_argcount + code.co_kwonlyargcount]
    takes_more = code.co_flags & inspect.CO_VARKEYWORDS

    @functools.wraps(function)
    def call(*arguments: object, **keywords: object) -> object:
        arguments = (*arguments[:is_method], *map(convert, arguments[is_method:]))
        keywords = {name: convert(x) for name, x in keywords.items()}
        try:
            if not takes_more:
                refuse_others(keywords, own)
            found = function(*arguments, **keywords)
        except UnknownKeywordError as error:
            if error.name not in keywords:
                raise
            parts = [type(x).__name__ for x in arguments[:is_method]]
            parts += [function.__name__] * (function.__name__ != "__init__")
            known = [*own, *error.known]
            raise _unknown(error.name, known, ".".join(parts) + "()") from None
        if is_method and (names := getattr(arguments[0], "_label_names", None)):
            check_labels(keywords.get("labels"), names())
        return found

    return call
