"""The flags that stand for Python's arguments in the package's messages."""

from varx_ridge._checks import as_list

_ARGUMENTS = """lags exog_lags lam penalty robust trend seasonal transform missing steps
    periods given shocks identification impulse log date series value freq dayfirst
    decimal na_values zero_values header sep encoding sheet aggregation""".split()


def as_flag(name: str, value: tuple[object, ...]) -> str:
    """`value` holds the argument's value, if it has one. Empty if no flag says that."""
    flag = name.replace("_", "-")
    if name not in _ARGUMENTS:
        return ""
    if not value or value[0] is True:
        return f"--{flag}"
    if value[0] is False:
        return "--no-dayfirst" if name == "dayfirst" else f"{name}=False, in Python"
    flag = "seasons" if name == "seasonal" else flag
    return " ".join([f"--{flag}", *map(str, as_list(value[0]))])
