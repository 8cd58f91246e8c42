"""Debris on a road, from the height and setback of each building that faces it."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints, take
from geoquake._ledger import Ledger
from geoquake.geo._cache import digest
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rays import cross_sections
from geoquake.models import blockage
from geoquake.subjects.buildings._attributes import Attributes

_SPACING_M = 2.0
# Debris from 40 m up stops short of this.
_BEYOND_KERB_M = 17.0


def heights_m(stock: Attributes) -> FloatArray:
    defaults = stock.defaults
    return floats(stock.table["height_m"].fillna(stock.table["storeys"] * defaults.storey_height_m + defaults.roof_m))


@dataclass(frozen=True)
class Facades:
    """Each building's face toward a link, and the pairs of faces that stand opposite each other."""

    links: int
    link: IntArray
    building: IntArray
    distance_m: FloatArray
    """From the centreline."""
    frontage_m: FloatArray
    height_m: FloatArray
    opposite: IntArray
    """Two rows of faces."""
    _if_fallen: dict[str, tuple[FloatArray, FloatArray]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, lines: ObjectArray, width_m: FloatArray, footprints: Footprints, height_m: FloatArray) -> Self:
        sections = cross_sections(lines, width_m / 2 + _BEYOND_KERB_M, footprints, _SPACING_M)
        footprint = sections.footprint.copy()
        footprint[1, footprint[0] == footprint[1]] = -1
        found = footprint >= 0
        face = np.full(footprint.shape, -1)
        keys, face[found] = np.unique((sections.line * len(footprints) + footprint)[found], return_inverse=True)
        nearest = floats(pd.Series(sections.distance_m[found]).groupby(face[found]).min())
        frontage = np.bincount(face[found], np.broadcast_to(sections.stretch_m, face.shape)[found])
        link, building = np.divmod(keys, len(footprints))
        opposite = np.unique(np.sort(face[:, found.all(axis=0)], axis=0), axis=1)
        return cls(len(lines), ints(link), ints(building), nearest, floats(frontage), height_m[building], opposite)

    def setback_m(self, width_m: FloatArray) -> FloatArray:
        """A building that overlaps the road stands at its edge."""
        return np.maximum(self.distance_m - width_m[self.link] / 2, 0)

    def p_narrowed(
        self, p_fall: FloatArray, width_m: FloatArray, clear_m: FloatArray, verge_m: FloatArray | None, ledger: Ledger
    ) -> FloatArray:
        """For each link, the chance that debris leaves less than ``clear_m`` somewhere, between its two verges.

        Each building may do that alone. Each opposite pair adds the chance that only the two together do, as if
        the pairs were independent.
        """
        verge = np.zeros(self.links) if verge_m is None else verge_m
        model, p = ledger.use(blockage.moya_2020), np.nan_to_num(p_fall)[self.building]
        near, far = self.opposite

        def blocked(p: FloatArray) -> tuple[FloatArray, FloatArray]:
            faces = {"p_fall": p, "height_m": self.height_m, "setback_m": self.setback_m(width_m) + verge[self.link]}
            road = {"width_m": (width_m - 2 * verge)[self.link], "required_width_m": clear_m[self.link]}
            return model(**road, **faces), model(
                **{name: values[near] for name, values in (road | faces).items()},
                **{f"opposite_{name}": values[far] for name, values in faces.items()},
            )

        if model is ledger.functions.get("blockage.moya_2020"):
            one, both = blocked(p)
        else:
            # Buildings fall independently, so what they block once fallen holds for every earthquake.
            if (case := digest(width_m, clear_m, verge)) not in self._if_fallen:
                one, both = blocked(np.ones(len(p)))
                self._if_fallen[case] = one, both - one[near] - one[far]
            one = p * self._if_fallen[case][0]
            both = one[near] + one[far] + p[near] * p[far] * self._if_fallen[case][1]
        alone = _log_open(one)
        together = np.minimum(_log_open(both) - alone[near] - alone[far], 0)
        total = np.bincount(self.link, alone, self.links) + np.bincount(self.link[near], together, self.links)
        return floats(0 - np.expm1(total))

    def debris_m3(self, p_fall: FloatArray, width_m: FloatArray, ledger: Ledger) -> FloatArray:
        """For each link, the expected volume that lies on it."""
        section = ledger.use(blockage.debris_section)(height_m=self.height_m, setback_m=self.setback_m(width_m))
        return floats(
            np.bincount(self.link, np.nan_to_num(take(p_fall, self.building)) * section * self.frontage_m, self.links)
        )


def _log_open(p_blocked: FloatArray) -> FloatArray:
    return floats(np.log1p(-np.minimum(p_blocked, 1 - 1e-15)))
