"""Which buildings burn.

A fire breaks out in a building at a rate that goes by its use and by the intensity. Where the buildings are footprints,
it then burns its whole *cluster*: all the buildings that are joined by gaps narrow enough for fire to leap.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_count, group_first, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import Count, term
from geoquake._notes.messages import BUILDING
from geoquake._settings import Fraction, Positive, Settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M
from geoquake.geo._footprints.neighbours import close_pairs
from geoquake.geo._overlay.joins import components, rank_by_position
from geoquake.models import fire
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages

# The row of the outbreak table that stands in for each use that it lacks.
_STAND_IN_USES = {
    "house_with_shop": "shop",
    "apartment_with_shop": "shop",
    "warehouse": "factory",
    "landmark": "office",
    "other": "office",
}
# It has nothing in it to catch fire, so it needs no row.
_SHED = "shed"
_PUBLISHED_CONDITIONS = (("winter", "evening"), ("summer", "noon"))
_FIVE_LOWER = 4.5
_NEARLY_CERTAIN = 1 - 1e-16


class FireSettings(Settings):
    """The ``[fire]`` section.

    Parameters
    ----------
    method
        clusters, ogawa_2013 or none. By default clusters where the buildings are footprints, and else ogawa_2013.
    interpolate
        Whether rates run smoothly between intensity classes, or jump as printed.
    distance_factor
        Multiplies the distance that fire leaps. 1.5 has been used for a conflagration.
    unknown_use_rate
        One outbreak probability from 5-lower up for buildings whose use is not known. The paper has 0.00048.
    """

    method: Literal["clusters", "ogawa_2013", "none"] | None = None
    interpolate: bool = True
    distance_factor: Positive = 1.0
    unknown_use_rate: Fraction | None = None


def leap_m(stock: Attributes, settings: FireSettings, ledger: Ledger) -> FloatArray:
    """How far fire leaps from each building, in metres of the plane."""
    area_m2 = np.nan_to_num(stock.numbers("footprint_m2"), nan=stock.defaults.footprint_m2)
    on_ground_m = ledger.use(fire.kato_2006)(fire_resistance=stock.classes("fire_resistance"), footprint_m2=area_m2)
    # The plane is a transverse Mercator, which stretches distances away from its middle.
    scale = np.cosh(stock.numbers("x") / EARTH_RADIUS_M)
    return floats(np.nan_to_num(on_ground_m) * settings.distance_factor * scale)


def numbered_clusters(stock: Stock, pairs: tuple[IntArray, IntArray]) -> IntArray:
    """Each building's cluster, numbered from the largest. A building that stands alone is a cluster of one."""
    label = components(len(stock), *pairs)
    size = np.bincount(label)
    # Clusters of one size go by their south-western building, so that row order changes nothing.
    corner = group_first(label, len(size), np.round(stock.y, 2), np.round(stock.x, 2))
    return ints(rank_by_position(stock.x[corner], stock.y[corner], -size)[label])


def _outbreak_rows(stock: Attributes, listed: list[str]) -> tuple[IntArray, BoolArray]:
    """Each building's row among the ``listed`` uses, or -1; and whether its business, not its use, chose that."""
    use = stock.classes("use")
    names = [name if name in listed else _STAND_IN_USES.get(name, name) for name in use.categories]
    in_stock = [names[code] for code in np.unique(use.codes[use.codes >= 0])]
    absent = [name for name in in_stock if name not in (*listed, _SHED)]
    if absent:
        raise InputError(f"The table for fire.tokyo_fire_department_2007 has no row for {', '.join(absent)}.")
    rows = pd.Index(listed)
    business = stock.classes("business")
    by_business = take(rows.get_indexer(business.categories), ints(business.codes), -1)
    by_use = take(rows.get_indexer(pd.Index(names)), ints(use.codes), -1)
    return np.where(by_business >= 0, by_business, by_use), by_business >= 0


def _has_clusters(stock: Attributes, settings: FireSettings) -> bool:
    if not isinstance(stock, Stock):
        if settings.method == "clusters":
            raise InputError('[fire] method = "clusters" needs footprints, and the study has counts by zone.')
        return False
    if settings.method is not None:
        return settings.method == "clusters"
    footprints = (stock.outlines.area_m2 > 0).sum()
    return bool(footprints > stock.usable.sum() / 2)


@dataclass(frozen=True)
class Fuel:
    """What each building would do in a fire, ready for any shaking.

    Attributes
    ----------
    kind
        Its row of the outbreak table; null for one with nothing to catch fire.
    flat
        Whether it takes ``unknown_use_rate``.
    resistance
        Its class of fire resistance.
    cluster, pairs
        Its cluster, and the pairs of buildings that fire leaps between; None if fire does not spread by clusters.
    """

    settings: FireSettings
    conditions: Conditions
    kind: Any
    flat: BoolArray
    resistance: Any
    cluster: IntArray | None = None
    pairs: tuple[IntArray, IntArray] | None = None

    @classmethod
    def alone(cls, stock: Attributes, settings: FireSettings, conditions: Conditions, ledger: Ledger) -> Self:
        """Without clusters."""
        listed = list(ledger.table(fire.tokyo_fire_department_2007)["use"])
        row, has_business = _outbreak_rows(stock, listed)
        flat = stock.filled["use"] & ~has_business & (settings.unknown_use_rate is not None)
        is_published = (conditions.season, conditions.time) in _PUBLISHED_CONDITIONS
        ledger.assume(
            messages.STRIKES(
                season=term(conditions.season),
                time=messages.TIMES[conditions.time],
                adapted="" if is_published else messages.RATES_ADAPTED,
            )
        )
        kind = pd.Categorical.from_codes(row, pd.Index(listed))
        return cls(settings, conditions, kind, flat, stock.classes("fire_resistance"))

    @classmethod
    def of(cls, stock: Attributes, settings: FireSettings, conditions: Conditions, ledger: Ledger) -> Self | None:
        """With clusters where the method has them; None if the study asks for no fire."""
        if settings.method == "none":
            note_no_clusters(settings, ledger)
            return None
        fuel = cls.alone(stock, settings, conditions, ledger)
        if not _has_clusters(stock, settings):
            note_no_clusters(settings, ledger)
            return fuel
        assert isinstance(stock, Stock)
        pairs = close_pairs(stock.footprints(ledger), leap_m(stock, settings, ledger))
        note_clusters(ledger)
        return replace(fuel, cluster=numbered_clusters(stock, pairs), pairs=pairs)

    def cluster_ids(self) -> "pd.Series[Any]":
        """From 1 for the largest cluster; null for a building that stands alone."""
        assert self.cluster is not None
        has_neighbours = np.bincount(self.cluster)[self.cluster] > 1
        return pd.Series(self.cluster + 1, dtype="Int64").where(has_neighbours)

    def outbreaks(self, jma_intensity: FloatArray, ledger: Ledger) -> FloatArray:
        """Each building's chance of a fire. With clusters, of one that is not put out at once."""
        settings = self.settings
        season = self.conditions.season
        p = ledger.use(fire.tokyo_fire_department_2007)(
            use=self.kind, jma_intensity=jma_intensity, season=season, interpolate=settings.interpolate
        )
        # A shed has no fire, but one that was not shaken stays unknown like any other building.
        p = np.where(self.kind.codes < 0, np.where(np.isfinite(jma_intensity), 0.0, np.nan), p)
        if settings.unknown_use_rate is not None:
            p = np.where(self.flat & (jma_intensity >= _FIVE_LOWER), settings.unknown_use_rate, p)
        if self.conditions.time == "night":
            p = p * ledger.use(fire.night_factor)(season=season)
        if self.cluster is not None:
            p = p * (1 - ledger.use(fire.first_aid)(jma_intensity=jma_intensity, interpolate=settings.interpolate))
        return floats(p)

    def burn(self, jma_intensity: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        """Each building's ``p_outbreak`` and ``p_burn``."""
        p_outbreak = self.outbreaks(jma_intensity, ledger)
        if self.cluster is None:
            p_burn = ledger.use(fire.ogawa_2013)(p_outbreak=p_outbreak, fire_resistance=self.resistance)
            return {"p_outbreak": p_outbreak, "p_burn": p_burn}
        p_cluster_burns = -np.expm1(log_no_fire(self.cluster, p_outbreak))
        p_burn = p_cluster_burns[self.cluster]
        unknown = np.isnan(p_outbreak)
        if unknown.any():
            unknown_neighbours = group_count(self.cluster[unknown], len(unknown))[self.cluster]
            note_unknown_neighbours(unknown_neighbours[~unknown], ledger)
            p_burn[unknown] = np.nan
        return {"p_outbreak": p_outbreak, "p_burn": p_burn}


def note_unknown_neighbours(in_cluster: ArrayLike, ledger: Ledger) -> None:
    """``in_cluster`` has, for each building that was assessed, the number in its cluster that were not."""
    beside_unknown = np.count_nonzero(in_cluster)
    if beside_unknown:
        ledger.warn(messages.UNKNOWN_NEIGHBOURS(buildings=Count(beside_unknown, BUILDING)))


def note_no_clusters(settings: FireSettings, ledger: Ledger) -> None:
    """Say what a study without clusters has in their place."""
    if settings.method == "none":
        ledger.warn(messages.NOT_ASSESSED())
    else:
        ledger.assume(messages.EVERYDAY_SPREAD())


def note_clusters(ledger: Ledger) -> None:
    """Say what burning by clusters assumes."""
    ledger.assume(messages.CLUSTERS_BURN())


def log_no_fire(group: IntArray, p: FloatArray, size: int = 0) -> FloatArray:
    """For each group, the log of the chance that none of its members has a fire."""
    return floats(np.bincount(group, log_of_not(p), size))


def log_of_not(p: ArrayLike) -> FloatArray:
    """The log of ``1 - p``, kept finite so that it can be added and taken away. An unknown ``p`` adds nothing."""
    return floats(np.log1p(-np.minimum(np.fmax(floats(p), 0), _NEARLY_CERTAIN)))
