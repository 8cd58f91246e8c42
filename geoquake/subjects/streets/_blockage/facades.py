"""Debris on a road, from the height and setback of each building that faces it (Moya et al. 2020)."""

from collections.abc import Callable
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

# A cross-section is taken this often along each link.
_SPACING_M = 2.0
# Debris from 40 m up stops short of this.
_BEYOND_KERB_M = 17.0
# Just short of certain, so that the chance of staying open has a logarithm.
_ALMOST_CERTAIN = 1 - 1e-15


def heights_m(stock: Attributes) -> FloatArray:
    """Each building's height: as given, or else that of its storeys and a roof."""
    defaults = stock.defaults
    from_storeys = stock.table["storeys"] * defaults.storey_height_m + defaults.roof_m
    return floats(stock.table["height_m"].fillna(from_storeys))


def _log_open(p_blocked: FloatArray) -> FloatArray:
    return floats(np.log1p(-np.minimum(p_blocked, _ALMOST_CERTAIN)))


@dataclass(frozen=True)
class Facades:
    """The faces that buildings turn toward links. A building at a corner has a face toward each of its links.

    Attributes
    ----------
    link_count
        How many links there are, with or without a face.
    link, building
        Per face: whose it is, and what it faces.
    distance_m
        Per face: from its nearest point to the link's centreline.
    frontage_m
        Per face: the length of link that it stands beside.
    height_m
        Per face: the height of its building.
    opposite
        Two rows of faces. Each column is a pair that stand opposite each other.
    """

    link_count: int
    link: IntArray
    building: IntArray
    distance_m: FloatArray
    frontage_m: FloatArray
    height_m: FloatArray
    opposite: IntArray
    # What `_p_blocks` has worked out for buildings that are sure to fall, by a digest of the road's widths.
    _if_fallen: dict[str, tuple[FloatArray, FloatArray]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, lines: ObjectArray, width_m: FloatArray, footprints: Footprints, height_m: FloatArray) -> Self:
        """Find the faces. ``lines`` and ``width_m`` are per link, and ``height_m`` is per footprint."""
        sections = cross_sections(lines, width_m / 2 + _BEYOND_KERB_M, footprints, _SPACING_M)
        # A row for the left side and one for the right. A building that the line runs through counts on the left only.
        footprint = sections.footprint.copy()
        footprint[1, footprint[0] == footprint[1]] = -1
        is_hit = footprint >= 0

        keys = sections.line * len(footprints) + footprint
        face_keys, face_of_hit = np.unique(keys[is_hit], return_inverse=True)
        link, building = np.divmod(face_keys, len(footprints))
        distance_m = pd.Series(sections.distance_m[is_hit]).groupby(face_of_hit).min()
        stretch_m = np.broadcast_to(sections.stretch_m, footprint.shape)[is_hit]
        frontage_m = np.bincount(face_of_hit, stretch_m)

        face = np.full(footprint.shape, -1)
        face[is_hit] = face_of_hit
        facing = face[:, is_hit.all(axis=0)]
        opposite = np.unique(np.sort(facing, axis=0), axis=1)
        return cls(
            len(lines), ints(link), ints(building), floats(distance_m), floats(frontage_m), height_m[building], opposite
        )

    def setback_m(self, width_m: FloatArray) -> FloatArray:
        """Per face: its distance from the edge of the road. A building that overlaps the road stands at its edge."""
        return np.maximum(self.distance_m - width_m[self.link] / 2, 0)

    def _apply(
        self,
        model: Callable[..., FloatArray],
        p_fall: FloatArray,
        width_m: FloatArray,
        clear_m: FloatArray,
        verge_m: FloatArray,
    ) -> tuple[FloatArray, FloatArray]:
        """The model's chance of blockage for each face alone, and for each opposite pair. ``p_fall`` is per face."""
        near, far = self.opposite
        road = {"width_m": (width_m - 2 * verge_m)[self.link], "required_width_m": clear_m[self.link]}
        faces = {"p_fall": p_fall, "height_m": self.height_m, "setback_m": self.setback_m(width_m) + verge_m[self.link]}
        near_side = {name: values[near] for name, values in (road | faces).items()}
        far_side = {f"opposite_{name}": values[far] for name, values in faces.items()}
        return model(**road, **faces), model(**near_side, **far_side)

    def _p_blocks(
        self, p_fall: FloatArray, width_m: FloatArray, clear_m: FloatArray, verge_m: FloatArray, ledger: Ledger
    ) -> tuple[FloatArray, FloatArray]:
        """The same as `_apply`, but the built-in model is called only once for each set of widths."""
        model = ledger.use(blockage.moya_2020)
        if model is ledger.functions.get("blockage.moya_2020"):
            return self._apply(model, p_fall, width_m, clear_m, verge_m)

        # Buildings fall independently, so what they block once fallen holds for every earthquake.
        near, far = self.opposite
        widths = digest(width_m, clear_m, verge_m)
        if widths not in self._if_fallen:
            by_face, by_pair = self._apply(model, np.ones(len(p_fall)), width_m, clear_m, verge_m)
            self._if_fallen[widths] = (by_face, by_pair - by_face[near] - by_face[far])
        if_fallen, more_if_both_fallen = self._if_fallen[widths]
        by_face = p_fall * if_fallen
        by_pair = by_face[near] + by_face[far] + p_fall[near] * p_fall[far] * more_if_both_fallen
        return by_face, by_pair

    def p_narrowed(
        self, p_fall: FloatArray, width_m: FloatArray, clear_m: FloatArray, verge_m: FloatArray | None, ledger: Ledger
    ) -> FloatArray:
        """For each link, the chance that debris leaves less than ``clear_m`` somewhere along it.

        Each building may do that alone. Each opposite pair adds the chance that only the two together do, as if
        the pairs were independent.

        Parameters
        ----------
        p_fall
            Per building: the chance that it falls down. One that is unknown counts as standing.
        width_m, clear_m
            Per link: its whole width, and the width that has to stay clear.
        verge_m
            Per link: a strip along each edge, such as a sidewalk, that does not count as clear width. None for none.
        """
        if verge_m is None:
            verge_m = np.zeros(self.link_count)
        by_face, by_pair = self._p_blocks(np.nan_to_num(p_fall)[self.building], width_m, clear_m, verge_m, ledger)

        # The chances of staying open multiply along a link, so their logarithms add.
        near, far = self.opposite
        alone = _log_open(by_face)
        only_together = np.minimum(_log_open(by_pair) - alone[near] - alone[far], 0)
        from_faces = np.bincount(self.link, alone, self.link_count)
        from_pairs = np.bincount(self.link[near], only_together, self.link_count)
        # A bare minus sign would give a clear link -0.0.
        return floats(0 - np.expm1(from_faces + from_pairs))

    def debris_m3(self, p_fall: FloatArray, width_m: FloatArray, ledger: Ledger) -> FloatArray:
        """For each link, the expected volume of debris that lies on it. ``p_fall`` is per building."""
        section_m2 = ledger.use(blockage.debris_section)(height_m=self.height_m, setback_m=self.setback_m(width_m))
        by_face = np.nan_to_num(take(p_fall, self.building)) * section_m2 * self.frontage_m
        return floats(np.bincount(self.link, by_face, self.link_count))
