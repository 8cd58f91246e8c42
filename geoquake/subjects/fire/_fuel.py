"""Which buildings burn."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_count, group_first, ints, take
from geoquake._ledger import Ledger, counted
from geoquake._settings import Fraction, Positive, Settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M
from geoquake.geo._footprints.neighbours import close_pairs
from geoquake.geo._overlay.joins import components, rank_by_position
from geoquake.models import fire
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._stock import Stock

# The row of the outbreak table that stands in for each use that it lacks.
_LIKE = {
    "house_with_shop": "shop",
    "apartment_with_shop": "shop",
    "warehouse": "factory",
    "landmark": "office",
    "other": "office",
}
_CLOCK = {"night": "05:00", "noon": "noon", "evening": "18:00"}


class FireSettings(Settings):
    """The ``[fire]`` section.

    Attributes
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
    area = np.nan_to_num(stock.numbers("footprint_m2"), nan=stock.defaults.footprint_m2)
    limit = ledger.use(fire.kato_2006)(fire_resistance=stock.classes("fire_resistance"), footprint_m2=area)
    return floats(np.nan_to_num(limit) * settings.distance_factor * np.cosh(stock.numbers("x") / EARTH_RADIUS_M))


def numbered_clusters(stock: Stock, pairs: tuple[IntArray, IntArray]) -> IntArray:
    """Each building's cluster, numbered from the largest. A building that stands alone is a cluster of one."""
    label = components(len(stock), *pairs)
    size = np.bincount(label)
    leader = group_first(label, len(size), np.round(stock.y, 2), np.round(stock.x, 2))
    return ints(rank_by_position(stock.x[leader], stock.y[leader], -size)[label])


@dataclass(frozen=True)
class Fuel:
    """What each building would do in a fire, ready for any shaking."""

    settings: FireSettings
    conditions: Conditions
    kind: Any
    """Its row of the outbreak table; null for one with nothing to catch fire."""
    flat: BoolArray
    """Whether it takes ``unknown_use_rate``."""
    resistance: Any
    cluster: IntArray | None = None
    pairs: tuple[IntArray, IntArray] | None = None

    @classmethod
    def alone(cls, stock: Attributes, settings: FireSettings, conditions: Conditions, ledger: Ledger) -> Self:
        """Without clusters."""
        listed, use = list(ledger.table(fire.tokyo_fire_department_2007)["use"]), stock.classes("use")
        names = [name if name in listed or name == "shed" else _LIKE.get(name, name) for name in use.categories]
        if absent := [
            names[code] for code in np.unique(use.codes[use.codes >= 0]) if names[code] not in (*listed, "shed")
        ]:
            raise InputError(f"The table for fire.tokyo_fire_department_2007 has no row for {', '.join(absent)}.")
        business = stock.classes("business")
        own = take(pd.Index(listed).get_indexer(business.categories), ints(business.codes), -1)
        kind = np.where(own >= 0, own, take(pd.Index(listed).get_indexer(names), ints(use.codes), -1))
        flat = stock.filled["use"] & (own < 0) & (settings.unknown_use_rate is not None)
        printed = (conditions.season, conditions.time) in (("winter", "evening"), ("summer", "noon"))
        ledger.assume(
            f"The earthquake strikes in {conditions.season}, at "
            f"{_CLOCK[conditions.time]}."
            + (
                ""
                if printed
                else " Outbreak rates are known only for a winter evening and a summer day, and are adapted."
            )
        )
        return cls(
            settings, conditions, pd.Categorical.from_codes(kind, listed), flat, stock.classes("fire_resistance")
        )

    @classmethod
    def of(cls, stock: Attributes, settings: FireSettings, conditions: Conditions, ledger: Ledger) -> Self | None:
        if settings.method == "none":
            note_no_clusters(settings, ledger)
            return None
        fuel = cls.alone(stock, settings, conditions, ledger)
        if not isinstance(stock, Stock):
            if settings.method == "clusters":
                raise InputError('[fire] method = "clusters" needs footprints, and the study has counts by zone.')
        elif settings.method == "clusters" or (
            settings.method is None and 2 * (stock.outlines.area_m2 > 0).sum() > stock.usable.sum()
        ):
            pairs = close_pairs(stock.footprints(ledger), leap_m(stock, settings, ledger))
            note_clusters(ledger)
            return replace(fuel, cluster=numbered_clusters(stock, pairs), pairs=pairs)
        note_no_clusters(settings, ledger)
        return fuel

    def cluster_ids(self) -> pd.Series:
        """From 1 for the largest cluster; null for a building that stands alone."""
        assert self.cluster is not None
        return pd.Series(self.cluster + 1, dtype="Int64").where(np.bincount(self.cluster)[self.cluster] > 1)

    def outbreaks(self, jma_intensity: FloatArray, ledger: Ledger) -> FloatArray:
        """Each building's chance of a fire. With clusters, of one that is not put out at once."""
        settings, season, smooth = self.settings, self.conditions.season, self.settings.interpolate
        p = ledger.use(fire.tokyo_fire_department_2007)(
            use=self.kind, jma_intensity=jma_intensity, season=season, interpolate=smooth
        )
        p = np.where(self.kind.codes < 0, 0 * jma_intensity, p)
        if settings.unknown_use_rate is not None:
            p = np.where(self.flat & (jma_intensity >= 4.5), settings.unknown_use_rate, p)
        if self.conditions.time == "night":
            p = p * ledger.use(fire.night_factor)(season=season)
        if self.cluster is not None:
            p = p * (1 - ledger.use(fire.first_aid)(jma_intensity=jma_intensity, interpolate=smooth))
        return floats(p)

    def burn(self, jma_intensity: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        p = self.outbreaks(jma_intensity, ledger)
        if self.cluster is None:
            return {
                "p_outbreak": p,
                "p_burn": ledger.use(fire.ogawa_2013)(p_outbreak=p, fire_resistance=self.resistance),
            }
        unknown = np.isnan(p)
        p_burn = (-np.expm1(log_no_fire(self.cluster, p)))[self.cluster]
        if unknown.any():
            unknown_neighbours = group_count(self.cluster[unknown], len(p))[self.cluster]
            note_unknown_neighbours(unknown_neighbours[~unknown], ledger)
            p_burn[unknown] = np.nan
        return {"p_outbreak": p, "p_burn": p_burn}


def note_unknown_neighbours(in_cluster: ArrayLike, ledger: Ledger) -> None:
    """``in_cluster`` has, for each building that was assessed, the number in its cluster that were not."""
    beside = np.count_nonzero(in_cluster)
    if beside:
        ledger.warn(
            f"{counted(beside, 'building')} share a cluster with others that were not assessed: fires from "
            f"those are left out."
        )


def note_no_clusters(settings: FireSettings, ledger: Ledger) -> None:
    if settings.method == "none":
        ledger.warn("Fire was not assessed, so casualties, evacuees and debris are from collapse alone.")
    else:
        ledger.assume("Fire spreads as in everyday fires (ogawa_2013). A conflagration needs clusters of footprints.")


def note_clusters(ledger: Ledger) -> None:
    ledger.assume("One fire that is not put out at once burns its whole cluster. There is no wind and no fire brigade.")


def log_no_fire(group: IntArray, p: FloatArray, size: int = 0) -> FloatArray:
    """For each group, the log of the chance that none of its members has a fire."""
    return floats(np.bincount(group, log_of_not(p), size))


def log_of_not(p: ArrayLike) -> FloatArray:
    """The log of ``1 - p``, kept finite so that it can be added and taken away. An unknown ``p`` adds nothing."""
    return floats(np.log1p(-np.minimum(np.fmax(floats(p), 0), 1 - 1e-16)))
