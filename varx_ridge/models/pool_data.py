"""The data of an `AutoVARX`, of one frequency or two, in any vintage."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pandas as pd

from varx_ridge._types import Aggregation, Data, Dates, Frequency, Missing, MixedData
from varx_ridge.data.frames import Block, select_columns, series_name
from varx_ridge.data.mixed import Frames, Nesting, adjective, by_frequency
from varx_ridge.data.sample import Sample, build_sample
from varx_ridge.data.specification import Specification
from varx_ridge.data.time.calendar import Calendar
from varx_ridge.data.time.labels import matching, tells_time
from varx_ridge.errors import DataWarning, InputError, listing, option, warn
from varx_ridge.models.definition import Definition, PoolDefinition


@dataclass(frozen=True, eq=False)
class PoolData:
    """With two frequencies, `definition` has every series by the slower period."""

    definition: Definition
    faster: Definition | None = None
    aggregation: Mapping[str, Aggregation] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @classmethod
    def read(
        cls,
        endog: MixedData,
        exog: Data | None,
        frames: Frames | None,
        how: Mapping[str, Aggregation],
        spec: Specification,
        missing: Missing = "drop",
        dates: Dates | None = None,
        freq: Frequency | None = None,
    ) -> "PoolData":
        """`frames` are those of `endog`, unless it is one ordinary table."""
        if frames is None:
            sample = build_sample(cast(Data, endog), exog, None, missing, dates, freq)
            return cls(PoolDefinition.of(sample, spec))
        if frames.fast is not None and exog is not None:
            raise InputError(
                "With two frequencies there is no exog. Put those series in endog, and "
                f"their future values in {option('given')}."
            )
        if frames.fast is not None and missing != "drop":
            raise InputError(
                "Two frequencies have a ragged end, which is what a nowcast rests on. "
                f"Leave {option('missing')} out."
            )
        sample = build_sample(frames.joined(how), exog, None, missing)
        faster = None
        if frames.fast is not None:
            faster = PoolDefinition.of(build_sample(frames.fast, missing="drop"), spec)
        return cls(PoolDefinition.of(sample, spec), faster, how, frames.notes)

    @property
    def nesting(self) -> Nesting:
        assert self.faster is not None
        return Nesting.of(self.faster.sample, self.definition.sample, self.aggregation)

    @property
    def samples(self) -> list[Sample]:
        """The faster first."""
        return [x.sample for x in (self.faster, self.definition) if x is not None]

    @property
    def frames(self) -> list[pd.DataFrame]:
        """Each series in its own frequency, the faster first."""
        found = [
            pd.DataFrame(x.endog, x.calendar.index, x.columns) for x in self.samples
        ]
        if self.faster is not None:
            found[1] = found[1].drop(columns=found[0].columns)
        return found

    def like(self, endog: MixedData, exog: Data | None = None) -> "PoolData":
        """Other data, read in the same way."""
        own = self.definition
        if own.formula is not None:
            raise InputError(
                "A formula's terms belong to the data that it was made with. For other "
                "vintages, give AutoVARX the series themselves."
            )
        frames, missing = by_frequency(endog, self.aggregation), own.sample.missing
        found = self.read(endog, exog, frames, self.aggregation, own.spec, missing)
        kinds = [
            [x.calendar.rows_a_year for x in each.samples] for each in (self, found)
        ]
        if len(kinds[0]) != len(kinds[1]) or (self.faster and kinds[0] != kinds[1]):
            wanted = (
                " and ".join(map(adjective, self.samples))
                if self.faster
                else "one table of"
            )
            raise InputError(f"The new data must be like the model's: {wanted} series.")
        return found

    def scaled(self, factors: Mapping[str, float]) -> "PoolData":
        """With some series in other units."""

        def of(old: Definition) -> Definition:
            endog = old.sample.endog * [factors.get(x, 1.0) for x in old.sample.names]
            sample = replace(old.sample, endog=endog)
            return PoolDefinition.of(sample, old.spec, is_window=True)

        faster = self.faster and of(self.faster)
        return replace(self, definition=of(self.definition), faster=faster)

    def updated(self, new: "PoolData") -> "PoolData":
        """Another vintage of the same series, from the same first period."""
        slow = _aligned(self.definition, new.definition.sample)
        faster = self.faster and new.faster and _aligned(self.faster, new.faster.sample)
        return replace(new, definition=slow, faster=faster)

    def extended(self, endog: MixedData) -> "PoolData":
        """With values of two frequencies that were missing so far."""
        parts = list(endog) if isinstance(endog, list | tuple) else [endog]
        frames = self.frames
        for part in parts:
            table = pd.DataFrame(cast(pd.DataFrame, part))
            for label, series in table.items():
                _add(frames, label, series.dropna())
        return self.updated(self.like(frames))


def changes_of_base(old: PoolData, new: PoolData, names: list[str]) -> dict[str, float]:
    """The factors by which whole histories have moved, as under a new base year.

    That is where nine in ten values moved the same way, over most of the sample.
    """
    factors = {}
    for a, b, sample in zip(old.frames, new.frames, old.samples, strict=True):
        a_year = max(round(sample.calendar.rows_a_year or 1), 1)
        for label in a.columns.intersection(b.columns):
            ratios, name = (b[label] / a[label]).dropna(), series_name(label)
            low, middle, high = ratios.quantile([0.1, 0.5, 0.9])
            if name not in names or not (high < 1 or low > 1):
                continue
            usual = (a[label] / a[label].shift(a_year) - 1).abs().median()
            if 2 * len(ratios) > a[label].count():
                factors[name] = float(middle)
            elif abs(middle - 1) > usual:
                raise InputError(
                    f"The new values of {name} are {middle:.4g} times the old ones, "
                    "and too few to tell a revision from a new base year. Give its "
                    "whole history."
                )
    return factors


def warn_of_rebasing(
    old: PoolData, new: PoolData, remedy: str = "Pass refit=True."
) -> None:
    """Of series whose usual revision is larger than their usual change over a year."""
    names = []
    for a, b, sample in zip(old.frames, new.frames, old.samples, strict=True):
        a_year = max(round(sample.calendar.rows_a_year or 1), 1)
        revision, change = (a - b).abs().median(), a.diff(a_year).abs().median()
        names += list(a.columns[revision.reindex(a.columns) > change])
    if names:
        warn(
            f"The whole history of {listing(names)} differs between the vintages, as "
            f"after a change of base year or units. {remedy}",
            DataWarning,
        )


def _add(frames: list[pd.DataFrame], label: object, new: pd.Series) -> None:
    places = [j for j, frame in enumerate(frames) if label in frame.columns]
    if not places or not isinstance(new.index, pd.PeriodIndex | pd.DatetimeIndex):
        raise InputError(
            f"New values need dates and a series of the model; got {label}."
        )
    frame = frames[places[0]]
    dates = pd.PeriodIndex(
        [pd.Period(x, frame.index[0].freq) for x in new.index], dtype=frame.index.dtype
    )
    if dates.has_duplicates or frame[label].reindex(dates).notna().any():
        raise InputError(
            f"append takes one new value of {label} for each period that has none. For "
            "revisions, or daily data, give the whole vintage to apply."
        )
    longer = frame.reindex(frame.index.union(dates))
    longer.loc[dates, label] = new.to_numpy()
    frames[places[0]] = longer


def _span(sample: Sample) -> str:
    return f"{sample.calendar.label(0)} to {sample.calendar.label(-1)}"


def _aligned(old: Definition, new: Sample) -> Definition:
    """The old model on new values. Periods before their first keep the old ones."""
    own = old.sample
    if extra := sorted(set(new.names) - set(own.names)) if new.labelled else []:
        raise InputError(
            f"The model has no series {listing(extra)}. Leave it out, or refit."
        )
    endog = select_columns(
        Block(new.endog, new.columns, None, new.labelled and own.labelled),
        own.columns,
        "endog",
    )
    exog = select_columns(
        Block(new.exog, new.exog_columns, None, new.exog_named and own.exog_named),
        own.exog_columns,
        "exog",
    )
    values, dates, known = (
        np.hstack([endog.values, exog.values]),
        new.calendar.index,
        own.calendar.index,
    )
    step = new.calendar.step
    if tells_time(known):
        if (
            dates.dtype != known.dtype
            and tells_time(dates)
            and "i" not in (dates.dtype.kind, known.dtype.kind)
        ):
            dates, step = (
                matching(dates, known, "endog").astype(known.dtype),
                own.calendar.step,
            )
        if dates.dtype != known.dtype or not dates.isin(known).any():
            raise InputError(
                f"The new data run from {_span(new)}, and must share dates with the "
                f"model's, {_span(own)}. For later periods alone, use append."
            )
        is_earlier, is_kept = known < dates[0], dates >= known[0]
        values = np.vstack([own.values[is_earlier], values[is_kept]])
        dates = known[is_earlier].append(dates[is_kept])
    endog_values, exog_values = np.split(values, [len(own.names)], axis=1)
    calendar = Calendar(dates, step)
    sample = replace(own, endog=endog_values, exog=exog_values, calendar=calendar)
    return PoolDefinition.of(sample, old.spec, is_window=True)
