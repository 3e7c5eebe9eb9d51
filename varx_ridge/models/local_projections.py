"""Jordà's local projections."""

from __future__ import annotations

from typing import Literal, get_args

from typing_extensions import Self, Unpack

from varx_ridge._checks import choice, integer
from varx_ridge._types import (
    AllModelOptions,
    Data,
    DataOptions,
    Dates,
    Keywords,
    Labelled,
    Lags,
    ProjectionErrors,
    RidgeCriterion,
    Subset,
)
from varx_ridge.analysis.structural.projections import ProjectedResponses
from varx_ridge.errors import InputError
from varx_ridge.estimation.penalties.names import PenaltyLike, as_penalty
from varx_ridge.estimation.ridge.fitting import default_penalty
from varx_ridge.estimation.ridge.reference import LAM_NAMES
from varx_ridge.estimation.tuning.splitters import Splits, is_splitter
from varx_ridge.inference.projections import ProjectionSettings
from varx_ridge.models.base import VARXModel
from varx_ridge.models.fit_warnings import warn_of_lost_shape


class _Options(DataOptions, total=False):
    dates: Dates | None


class _FormulaOptions(AllModelOptions, total=False):
    subset: Subset | None
    eval_env: int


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
        self,
        endog: Data,
        exog: Data | None = None,
        *,
        lags: Lags = 1,
        **options: Unpack[_Options],
    ) -> None:
        _refuse_restrictions(options)
        self._definition = VARXModel(endog, exog, lags=lags, **options).definition

    @classmethod
    def from_formula(
        cls, formula: str, data: Labelled, **options: Unpack[_FormulaOptions]
    ) -> Self:
        """As `RidgeVARX.from_formula`."""
        _refuse_restrictions(options)
        projections: Self = cls.__new__(cls)
        options["eval_env"] = options.get("eval_env", 0) + 1
        projections._definition = VARXModel.from_formula(
            formula, data, **options
        ).definition
        return projections

    def fit(
        self,
        periods: int = 10,
        lam: float | RidgeCriterion | Literal["inference"] = 0,
        *,
        penalty: PenaltyLike | None = None,
        cov_type: ProjectionErrors = "HAC",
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
        model = self._definition
        if is_splitter(lam):
            raise InputError(
                "Local projections choose lam by a criterion, not a splitter."
            )
        warn_of_lost_shape(lam, penalty)
        strength = model.lam(lam, LAM_NAMES)
        assert not isinstance(strength, Splits)
        settings = ProjectionSettings(
            integer(periods, "periods"),
            strength,
            as_penalty(penalty, default_penalty(strength)),
            choice(cov_type, "cov_type", get_args(ProjectionErrors)),
            None if maxlags is None else integer(maxlags, "maxlags"),
        )
        return ProjectedResponses(model.sample, model.design, settings, bool(levels))


def _refuse_restrictions(options: Keywords) -> None:
    if options.get("exclude") is not None:
        raise InputError("Local projections take no zero restrictions. Drop exclude.")
