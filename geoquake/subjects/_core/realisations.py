"""One outcome after another, drawn on a prepared city. No geometry is touched."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake._draws import Keys, keys_at, restreamed, uniform
from geoquake.errors import InputError
from geoquake.hazard._scatter import Fields, Uncertainty
from geoquake.hazard._source_facts import DRAWN_ERROR
from geoquake.subjects._core.margin import Margin
from geoquake.subjects._core.outputs import Columns, Quantity
from geoquake.subjects._core.run import Run, ShakingField

MAX_ZONE_REALISATIONS = 50_000_000
_MODEL_ERRORS = 5


def happens(p: FloatArray, chance: FloatArray) -> FloatArray:
    """1 where an event of probability ``p`` comes true, and else 0. What was not assessed stays unknown."""
    return np.where(np.isnan(p), np.nan, chance < p)


class ModelErrors(NamedTuple):
    """Standard normal numbers: how far the fitted models are out in one realisation."""

    curves: float
    deaths: float
    injuries: float


class Realisations:
    """The fields of shaking and the random numbers of an ensemble.

    A random number is keyed by the seed, the ``stream``, the realisation's number and the feature's position. So row
    order changes nothing, and a what-if meets the same numbers as the study without it.

    Attributes
    ----------
    median, at_median
        The shaking with no scatter, and the buildings' columns on it. Those are empty for a source of annual risk.
    ledger, run_ledger
        The first is for the draws, and its notes are dropped. What is noted in the second is in the result.
    """

    def __init__(self, run: Run, settings: Uncertainty, stream: int = 0) -> None:
        city = run.city
        self.city = city
        self.settings = settings
        self.stream = stream
        self.median = run.shaking_field
        self.at_median = run.buildings
        self.run_ledger = run.ledger
        self._fields = Fields.of(
            city.sites, run.event, run.shaking, city.plane, city.area.grid.cell_m, settings, run.ledger
        )
        self._gives_intensity = run.event.gives_intensity
        # Extreme draws would repeat every warning about a model's range, each time with other figures.
        self.ledger = run.ledger.fork()
        self.ledger.checks_ranges = False

        self.shaking_scatters = self._fields.scatter is not None
        self.has_fitted_models = any(subject.is_fitted(state) for subject, state in city.states.items())
        wanted = settings.ground_motion if settings.model_error is None else settings.model_error
        # Only the fitted models have a record of their errors.
        self.draws_model_error = wanted and self.has_fitted_models

    @property
    def varies(self) -> bool:
        """Whether the probabilities of damage differ from one realisation to the next."""
        return self.shaking_scatters or self.draws_model_error

    def model_errors(self, number: int) -> ModelErrors | None:
        """The errors of the fitted models in one realisation; None if they are not drawn."""
        if not self.draws_model_error:
            return None
        rng = np.random.default_rng([self.settings.seed, self.stream, number, _MODEL_ERRORS])
        return ModelErrors(*rng.standard_normal(3))

    def keys_at(self, x: FloatArray, y: FloatArray, *traits: FloatArray) -> Keys:
        """The keys of features at some points of the plane. Those at one spot are told apart by their traits."""
        return keys_at(*self.city.plane.lonlat(x, y), *traits)

    def chance(self, keys: Keys, purpose: int | str, number: int) -> FloatArray:
        """For each feature, a number between 0 and 1 that is independent of those for any other ``purpose``.

        A new subject gives a name as its purpose. The numbers 0 to 5 are taken, and stay so that a seed keeps its
        outcomes from release to release.
        """
        return uniform(keys, *self._stream_of(purpose, number))

    def rekeyed(self, keys: Keys, purpose: str, number: int) -> Keys:
        """Other keys for some features, for a subject that draws many numbers for each in one realisation."""
        return restreamed(keys, *self._stream_of(purpose, number))

    def _stream_of(self, purpose: int | str, number: int) -> tuple[int, ...]:
        code = purpose if isinstance(purpose, int) else zlib.crc32(purpose.encode())
        return self.settings.seed, self.stream, code, number

    def fields(self, count: int) -> Iterator[tuple[int, ShakingField, bool]]:
        """Each realisation's number and field, and whether that differs from the one before."""
        for number in range(count):
            motion = self._fields.motion(self.stream, number, self.ledger)
            errors = self.model_errors(number)
            if errors is not None:
                motion = motion | {DRAWN_ERROR: np.broadcast_to(errors.curves, len(motion["pgv_cms"]))}
            field = ShakingField(dict(motion), self.city.area.parts, self._gives_intensity)
            yield number, field, self.varies or number == 0


class Tally:
    """What the realisations of an ensemble came to.

    Attributes
    ----------
    by_zone
        For each quantity, a row per realisation and a column per zone, with a last column for all that is outside them.
    unzoned
        The quantities that belong to no zone.
    """

    def __init__(self, margin: Margin, count: int) -> None:
        self.count = count
        self._is_counted = margin.counted_zones
        self.columns = len(self._is_counted)
        if self.columns * count > MAX_ZONE_REALISATIONS:
            raise InputError(
                f"Zones times realisations can be at most {MAX_ZONE_REALISATIONS:,}, and are {self.columns * count:,}."
            )
        self.by_zone: dict[str, FloatArray] = {}
        self.unzoned: set[str] = set()
        self._by_building: dict[str, FloatArray] = {}

    def enter(self, quantity: Quantity, number: int | slice, sums: FloatArray) -> None:
        """The sums by zone of one realisation, or of several."""
        if quantity.name not in self.by_zone:
            self.by_zone[quantity.name] = np.empty((self.count, self.columns))
        self.by_zone[quantity.name][number] = sums

    def enter_total(self, quantity: Quantity, number: int, total: float) -> None:
        """One realisation's total of a quantity that belongs to no zone. It must leave out any margin itself."""
        self.unzoned.add(quantity.name)
        self.enter(quantity, number, np.append(np.full(self.columns - 1, np.nan), total))

    def add_by_building(self, quantity: Quantity, values: FloatArray) -> None:
        """One realisation's part of each building's mean."""
        if quantity.name not in self._by_building:
            self._by_building[quantity.name] = np.zeros(len(values))
        self._by_building[quantity.name] += values

    def building_means(self) -> dict[str, FloatArray]:
        """Each building's mean over the realisations, by quantity."""
        return {name: sums / self.count for name, sums in self._by_building.items()}

    def totals(self) -> pd.DataFrame:
        """A row per realisation, and a column per quantity. Any margin is left out."""
        totals = {}
        for name, sums in self.by_zone.items():
            of_place = sums if name in self.unzoned else sums.compress(self._is_counted, axis=1)
            totals[name] = pd.DataFrame(of_place).sum(axis="columns", min_count=1)
        return pd.DataFrame(totals)


class Sampler:
    """A subject's part in one ensemble. Each step is taken by every subject in turn before the next begins."""

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        """Work out what follows from the shaking alone. This is called again only when the shaking changes.

        ``expected`` has the buildings' probabilities from the subjects before this one. It returns any that it adds.
        """
        return {}

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        """This subject's columns of the buildings in one realisation.

        ``drawn`` has those of the subjects before this one, in which a probability has become 1 or 0.
        """
        return {}

    def count(self, number: int, drawn: Columns, tally: Tally) -> None:
        """Enter one realisation in the tally. The sums over buildings are entered for every subject already."""

    def finish(self, run: Run, tally: Tally) -> None:
        """Add to the result whatever the tally does not hold."""
