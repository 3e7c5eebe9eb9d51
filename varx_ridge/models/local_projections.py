"""Jordà's local projections."""

from __future__ import annotations

from typing import Any

from varx_ridge._checks import choice, integer
from varx_ridge.analysis.projections import ProjectedResponses
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties import as_penalty
from varx_ridge.estimation.reference import LAM_NAMES
from varx_ridge.estimation.ridge import default_penalty
from varx_ridge.estimation.splitters import is_splitter
from varx_ridge.inference.projections import ERROR_TYPES, ProjectionSettings
from varx_ridge.models.fit_warnings import warn_of_lost_shape
from varx_ridge.models.ridge import RidgeVARX


class LocalProjections:
    """Impulse responses from a separate regression for each horizon (Jordà 2005).

    Takes the arguments of `RidgeVARX`, except `exclude`. `lags` are the lags of the
    controls, beside the current values of the series.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> data = sm.datasets.macrodata.load_pandas().data
    >>> LocalProjections(data[["infl", "tbilrate"]], lags=4).fit(12).orth_irfs.shape
    (13, 2, 2)
    """

    def __init__(
        self, endog: Any, exog: Any = None, *, lags: Any = 1, **options: Any
    ) -> None:
        _refuse_restrictions(options)
        self._model = RidgeVARX(endog, exog, lags=lags, **options)

    @classmethod
    def from_formula(cls, formula: str, data: Any, **options: Any) -> LocalProjections:
        """As `RidgeVARX.from_formula`."""
        _refuse_restrictions(options)
        projections = cls.__new__(cls)
        options["eval_env"] = options.get("eval_env", 0) + 1
        projections._model = RidgeVARX.from_formula(formula, data, **options)
        return projections

    def fit(
        self,
        periods: int = 10,
        lam: Any = 0,
        *,
        penalty: Any = None,
        cov_type: str = "HAC",
        maxlags: int | None = None,
        levels: bool = False,
    ) -> ProjectedResponses:
        """Estimate the responses up to `periods`.

        Parameters
        ----------
        periods : int
        lam : float or str
            Shrinkage of the controls, as in `RidgeVARX.fit`; a criterion chooses it
            again at each horizon. The current values are never shrunk. Under
            shrinkage, bands rest on the projections with ``lam="inference"``.
        penalty : str or Penalty, optional
        cov_type : {"HAC", "lag-augmented"}
            Newey and West's errors; or White's, which are valid because the controls
            are lags beyond the current values (Montiel Olea and Plagborg-Møller 2021)
            as long as `lags` is at least the order of the VAR.
        maxlags : int, optional
            Newey and West's bandwidth. The default is the horizon plus one.
        levels : bool
            Project the changes summed over the horizons, to undo differencing.
        """
        model = self._model
        if is_splitter(lam):
            raise InputError(
                "Local projections choose lam by a criterion, not a splitter."
            )
        warn_of_lost_shape(lam, penalty)
        lam = model._lam(lam, LAM_NAMES)
        settings = ProjectionSettings(
            integer(periods, "periods"),
            lam,
            as_penalty(penalty, default_penalty(lam)),
            choice(cov_type, "cov_type", ERROR_TYPES),
            None if maxlags is None else integer(maxlags, "maxlags"),
        )
        return ProjectedResponses(model._sample, model._design, settings, bool(levels))


def _refuse_restrictions(options: dict[str, Any]) -> None:
    if options.get("exclude") is not None:
        raise InputError("Local projections take no zero restrictions. Drop exclude.")
