"""Repairs to pipes: link by link along those that are drawn, and zone by zone for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, expand, floats, group_count, group_sum, ints, ratio, take
from geoquake._draws import keys_at, poisson, uniform
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.geo._graphs.reliability import CutOff, p_cut_off
from geoquake.hazard._liquefaction import DEGREES
from geoquake.io._layers.layer import require
from geoquake.models import pipes as models
from geoquake.subjects.water._columns import MATERIALS
from geoquake.subjects.water._mains import Mains
from geoquake.subjects.water._pipes import Pipes, WaterSettings

GROUND_TYPES = ("alluvial_plain", "terrace", "valley", "disturbed_hill", "stiff")
_KIND = ["material", "diameter_mm", "resistant_joints"]
# A stand-in. A landform that is not here is alluvial plain.
_GROUND_OF = dict.fromkeys(("mountain", "mountain_footslope", "volcano", "volcanic_footslope", "rocky_shore"), "stiff")
_GROUND_OF |= dict.fromkeys(("hill", "volcanic_hill"), "disturbed_hill")
_GROUND_OF |= dict.fromkeys(("rock_terrace", "gravel_terrace", "loam_terrace"), "terrace")
_GROUND_OF |= dict.fromkeys(("valley_bottom", "former_channel"), "valley")


def ground_types(site: Mapping[str, Any], own: Any, settings: WaterSettings, ledger: Ledger) -> tuple[Any, BoolArray]:
    """The map's, else the pipe's own, the landform's, the terrain's or the default; and which are estimates."""
    code = np.full(len(own), -1)
    for given in (own, site.get("ground_type")):
        found = code if given is None else pd.Categorical(given, GROUND_TYPES).codes
        code = np.where(found >= 0, found, code)
    guessed = code < 0
    if "landform" in site and guessed.any():
        forms = site["landform"]
        implied = [GROUND_TYPES.index(_GROUND_OF.get(name, "alluvial_plain")) for name in forms.categories]
        code = np.where(guessed, take(implied, ints(forms.codes), -1), code)
        ledger.assume("Where pipes have no ground type, it follows from the landform (a stand-in).")
    if "terrain_ground_type" in site:
        of_terrain = site["terrain_ground_type"].set_categories(GROUND_TYPES).codes
        if ((code < 0) & (of_terrain >= 0)).any():
            ledger.assume(
                "Where pipes have no ground type, it follows from GSI's landform (terrain.gsi_classes, a stand-in)."
            )
        code = np.where(code < 0, of_terrain, code)
    if (code < 0).any() and settings.model == "jwwa_1998":
        ledger.assume(f"Where pipes have no ground type, it is {settings.default_ground_type} (default_ground_type).")
    return pd.Categorical.from_codes(
        np.where(code < 0, GROUND_TYPES.index(settings.default_ground_type), code), GROUND_TYPES
    ), guessed


@dataclass(frozen=True)
class Pieces:
    """Short lengths of pipe, each at one place. Those of one ``kind`` have the same material, size and ground."""

    settings: WaterSettings
    place: IntArray
    kind: IntArray
    kinds: pd.DataFrame

    @classmethod
    def of(cls, pipes: pd.DataFrame, row: IntArray, place: IntArray, ground: Any, settings: WaterSettings) -> Self:
        sort, first = pipes.groupby(_KIND, observed=True, dropna=False).ngroup().to_numpy(), len(GROUND_TYPES)
        kind, cases = pd.factorize(sort[row] * first + ground.codes)
        example = np.zeros(len(cases), dtype=np.int64)
        example[kind] = row
        kinds = pipes[_KIND].iloc[example].assign(ground_type=pd.Categorical.from_codes(cases % first, GROUND_TYPES))
        return cls(settings, place, ints(kind), kinds)

    def rates(self, motion: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        """Repairs per km of each piece, from the columns of the field at all places."""
        settings, kinds, use = self.settings, self.kinds, ledger.use

        def here(name: str) -> FloatArray:
            return floats(motion[name])[self.place]

        if settings.model == "ala_2001":
            terms: dict[str, Any] = {name: kinds[name].array[self.kind] for name in _KIND}
            if "lateral_spread_m" in motion:
                moved = np.nan_to_num(np.maximum(here("lateral_spread_m"), here("settlement_m")))
                terms |= {"p_liquefaction": np.nan_to_num(here("p_liquefaction")), "displacement_m": moved}
            else:
                ledger.assume(
                    "Pipe damage is from shaking alone: ALA's term for ground failure needs Hazus liquefaction."
                )
            return use(models.ala_2001)(pgv_cms=here("pgv_cms"), **terms)
        degree = (
            np.maximum(pd.Categorical(motion["liquefaction"]).codes[self.place], 0) if "liquefaction" in motion else 0
        )
        if "liquefaction" not in motion:
            ledger.assume("Pipe damage is for ground that does not liquefy, since the study has no [liquefaction].")
        traits = {name: kinds[name].array.repeat(len(DEGREES)) for name in kinds}
        factors = use(models.jwwa_1998_factors)(
            **traits, liquefaction=np.tile(np.array(DEGREES, dtype=object), len(kinds))
        )
        if settings.measure == "pga":
            standard = use(models.jwwa_1998_pga)(pga_gal=here("pga_gal"))
        else:
            standard = use(models.jwwa_1998)(pgv_cms=here("pgv_cms"))
        return floats(standard * factors[self.kind * len(DEGREES) + degree])


@dataclass(frozen=True)
class Lengths:
    """Lengths of pipe by zone, each with the mean rate over its zone's sampling points."""

    table: pd.DataFrame
    """With ``zone``, ``km`` and ``role``: main, minor or service."""
    owner: IntArray
    pieces: Pieces

    @classmethod
    def of(
        cls, table: pd.DataFrame, point_zone: IntArray, first_place: int, ground: Any, settings: WaterSettings
    ) -> Self:
        table = table.reset_index(drop=True).assign(
            material=lambda rows: pd.Categorical(rows["material"], list(MATERIALS))
        )
        zone = ints(table["zone"])
        per_zone = group_count(point_zone, max(int(zone.max(initial=0)), int(point_zone.max())) + 1)
        owner, step = expand(per_zone[zone])
        point = np.argsort(point_zone, kind="stable")[(np.cumsum(per_zone) - per_zone)[zone[owner]] + step]
        return cls(table, owner, Pieces.of(table, owner, first_place + point, ground[point], settings))

    def rates(self, motion: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        rate, size = self.pieces.rates(motion, ledger), len(self.table)
        return ratio(group_sum(self.owner, rate, size), group_count(self.owner[~np.isnan(rate)], size))


def drawn_lengths(pipes: Pipes, points: BoolArray) -> tuple[pd.DataFrame, IntArray]:
    """Some of the sampling points summed by zone and kind of pipe, and the row that each of those points is in."""
    rows = (
        pipes.table[_KIND]
        .iloc[pipes.points.owner[points]]
        .assign(zone=pipes.point_zone[points], km=pipes.point_km[points])
    )
    groups = rows.groupby(["zone", *_KIND], observed=True)
    return groups["km"].sum().reset_index(), ints(groups.ngroup())


def less_drawn(listed: pd.DataFrame, pipes: Pipes, whole: IntArray, ledger: Ledger) -> FloatArray:
    """The listed km that remain when each drawn pipe is taken off the nearest diameter of its zone and material."""

    def keyed(table: pd.DataFrame) -> pd.DataFrame:
        group = (whole[table["zone"]] * len(MATERIALS) + table["material"].cat.codes.to_numpy()) * 2 + table[
            "resistant_joints"
        ].to_numpy()
        return pd.DataFrame({"group": ints(group), "size": floats(table["diameter_mm"]), "km": floats(table["km"])})

    rows = keyed(listed)
    classes = rows.groupby(["size", "group"], as_index=False)["km"].sum().reset_index()
    drawn = keyed(drawn_lengths(pipes, pipes.point_zone >= 0)[0]).sort_values("size")
    matched = pd.merge_asof(drawn, classes.drop(columns="km"), on="size", by="group", direction="nearest")
    have = np.bincount(ints(matched["index"].fillna(-1)) + 1, matched["km"], len(classes) + 1)[1:]
    left = (
        floats(rows["km"]) * np.clip(1 - ratio(have, classes["km"], 0), 0, 1)[rows.groupby(["size", "group"]).ngroup()]
    )
    if (taken := listed["km"].sum() - left.sum()) > 0:
        ledger.assume(
            f"{taken:,.1f} km of [pipe_lengths] are drawn in [pipes], and are counted there (lengths_include_drawn)."
        )
    return floats(left)


@dataclass(frozen=True)
class Water:
    """A water system, ready for any shaking."""

    settings: WaterSettings
    pipes: Pipes | None
    along: Pieces | None
    guessed_ground: BoolArray
    """Per sampling point of the pipes."""
    lengths: Lengths | None
    as_zone: IntArray
    """For each sampling point of the pipes, the row of ``lengths`` whose rate it takes; or -1."""
    mains: Mains | None

    def repairs(self, motion: Mapping[str, Any], ledger: Ledger) -> tuple[FloatArray, FloatArray]:
        """Expected repairs at each sampling point of the drawn pipes, and for each row of the lengths."""
        by_zone = np.empty(0) if self.lengths is None else self.lengths.rates(motion, ledger)
        listed = by_zone if self.lengths is None else by_zone * floats(self.lengths.table["km"])
        if self.pipes is None or self.along is None:
            return np.empty(0), listed
        rate = np.where(self.as_zone < 0, self.along.rates(motion, ledger), take(by_zone, self.as_zone))
        return rate * self.pipes.point_km, listed

    def per_pipe(self, at_points: FloatArray) -> FloatArray:
        """Null for a pipe of which any part could not be assessed."""
        assert self.pipes is not None
        owner, size = self.pipes.points.owner, len(self.pipes.lines)
        return floats(np.where(group_count(owner, size) > 0, np.bincount(owner, at_points, size), np.nan))

    def per_zone(self, at_points: FloatArray, listed: FloatArray, zones: int) -> dict[str, FloatArray]:
        """Assessed km and repairs of mains, minors and service pipes, in each zone and then outside them all."""
        parts = []
        if self.pipes is not None:
            parts.append(
                (self.pipes.point_zone, 1 - self.pipes.is_main[self.pipes.points.owner], self.pipes.point_km, at_points)
            )
        if self.lengths is not None:
            table = self.lengths.table
            parts.append((ints(table["zone"]), ints(table["role"]), floats(table["km"]), listed))
        zone, role, km, repairs = (np.concatenate(column) for column in zip(*parts, strict=True))
        cell, known = zone % (zones + 1) * 3 + role, ~np.isnan(repairs)
        km, repairs = (
            np.bincount(cell[known], values[known], (zones + 1) * 3).reshape(-1, 3) for values in (km, repairs)
        )
        length = km[:, :2].sum(axis=1)
        mains, minors = np.where(length > 0, repairs[:, :2].T, np.nan)
        return {
            "pipe_km": length,
            "main_repairs": mains,
            "minor_repairs": minors,
            "pipe_repairs": mains + minors,
            "repair_rate_per_km": ratio(mains + minors, length),
            "service_repairs": np.where(km[:, 2] > 0, repairs[:, 2], np.nan),
        }

    def cut_off(self, repairs: FloatArray, ledger: Ledger) -> CutOff:
        """For each node of the mains' graph. A pipe that was not assessed is taken as sound."""
        mains = self.mains
        assert mains is not None
        if unknown := np.isnan(repairs).sum():
            ledger.warn(
                f"The chance of being cut off takes {counted(unknown, 'pipe')} that could not be assessed as sound."
            )
        stops = np.bincount(mains.unit, np.nan_to_num(take(repairs, mains.pipe)) * mains.share, len(mains.keys))
        p_fails = -np.expm1(-stops * self.settings.break_share)
        return p_cut_off(mains.supply, p_fails, mains.keys, self.settings.draws)


def sample_pipe_damage(pipes: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """One drawn state: the ``leaks`` and ``breaks`` of each pipe of a result, on its index.

    As in Hazus, a fifth of the repairs are breaks. Each draw depends on the seed and the pipe's position.
    """
    require(pipes, "pipes (see Study.run)", "repairs")
    repairs = floats(pipes["repairs"])
    keys = keys_at(*centres(move(pipes.geometry.to_numpy(), pipes.crs, LONLAT)), floats(pipes["diameter_mm"]))
    drawn = {
        name: poisson(repairs * share, uniform(keys, seed, stream))
        for stream, (name, share) in enumerate({"leaks": 0.8, "breaks": 0.2}.items())
    }
    return pd.DataFrame({"pipe_id": pipes["pipe_id"], **drawn}, pipes.index).astype(
        {"leaks": "Int64", "breaks": "Int64"}
    )
