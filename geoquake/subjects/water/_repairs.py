"""The rate of repairs to short pieces of pipe on their ground, and one drawn state of the damage."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, take
from geoquake._draws import keys_at, poisson, uniform
from geoquake._ledger import Ledger
from geoquake._notes import term
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.hazard._liquefaction import DEGREES
from geoquake.io._layers.layer import require
from geoquake.models import pipes as models
from geoquake.subjects.water import _messages as messages
from geoquake.subjects.water._settings import WaterSettings

GROUND_TYPES = ("alluvial_plain", "terrace", "valley", "disturbed_hill", "stiff")
# The attributes of a pipe that its rate of repairs depends on.
PIPE_TRAITS = ["material", "diameter_mm", "resistant_joints"]
# A stand-in. A landform that is not here is alluvial plain.
_GROUND_OF_LANDFORM = {
    **dict.fromkeys(("mountain", "mountain_footslope", "volcano", "volcanic_footslope", "rocky_shore"), "stiff"),
    **dict.fromkeys(("hill", "volcanic_hill"), "disturbed_hill"),
    **dict.fromkeys(("rock_terrace", "gravel_terrace", "loam_terrace"), "terrace"),
    **dict.fromkeys(("valley_bottom", "former_channel"), "valley"),
}
# The shares of repairs that are leaks and breaks, as in Hazus.
_SHARE_OF_REPAIRS = {"leaks": 0.8, "breaks": 0.2}


def ground_types(
    site: Mapping[str, Any], of_pipes: Any, settings: WaterSettings, ledger: Ledger
) -> tuple[IntArray, BoolArray]:
    """The type of ground at some places, from the first source that gives it.

    Parameters
    ----------
    site
        The values of the maps of the ground at those places.
    of_pipes
        The ground type that the pipes state there, or null.

    Returns
    -------
    Each place's position in `GROUND_TYPES`, and whether that is an estimate.
    """
    # 1. The map of ground types, and else the pipe's own.
    ground = ints(pd.Categorical(of_pipes, GROUND_TYPES).codes)
    if "ground_type" in site:
        of_map = pd.Categorical(site["ground_type"], GROUND_TYPES).codes
        ground = np.where(of_map >= 0, of_map, ground)
    is_estimated = ground < 0

    # 2. The map of landforms.
    if "landform" in site and is_estimated.any():
        landforms = site["landform"]
        implied_names = [_GROUND_OF_LANDFORM.get(name, "alluvial_plain") for name in landforms.categories]
        implied = [GROUND_TYPES.index(name) for name in implied_names]
        ground = np.where(is_estimated, take(implied, ints(landforms.codes), -1), ground)
        ledger.assume(messages.GROUND_FROM_LANDFORM())

    # 3. The terrain.
    if "terrain_ground_type" in site:
        of_terrain = site["terrain_ground_type"].set_categories(GROUND_TYPES).codes
        if ((ground < 0) & (of_terrain >= 0)).any():
            ledger.assume(messages.GROUND_FROM_TERRAIN())
        ground = np.where(ground < 0, of_terrain, ground)

    # 4. The default. ALA's model has no factor for the ground, so there it assumes nothing.
    if (ground < 0).any() and settings.model == "jwwa_1998":
        ledger.assume(messages.DEFAULT_GROUND(ground_type=term(settings.default_ground_type)))
    default = GROUND_TYPES.index(settings.default_ground_type)
    return ints(np.where(ground < 0, default, ground)), is_estimated


@dataclass(frozen=True)
class Pieces:
    """Short lengths of pipe, each at one place.

    Many pieces are alike, so the factors of the model are worked out once for each kind.

    Attributes
    ----------
    place
        For each piece, its position among the places that are shaken.
    kind
        For each piece, its row of ``kinds``.
    kinds
        Each combination of material, diameter, joints and ground type that occurs.
    """

    settings: WaterSettings
    place: IntArray
    kind: IntArray
    kinds: pd.DataFrame

    @classmethod
    def of(cls, pipes: pd.DataFrame, row: IntArray, place: IntArray, ground: IntArray, settings: WaterSettings) -> Self:
        """Pieces from each one's ``row`` of a table of pipes, its ``place``, and its ``ground`` in `GROUND_TYPES`."""
        pipe_group = pipes.groupby(PIPE_TRAITS, observed=True, dropna=False).ngroup().to_numpy()
        kind, combinations = pd.factorize(pipe_group[row] * len(GROUND_TYPES) + ground)
        # Any piece of a kind can stand for it.
        example_row = np.zeros(len(combinations), dtype=np.int64)
        example_row[kind] = row
        ground_type = pd.Categorical.from_codes(combinations % len(GROUND_TYPES), pd.Index(GROUND_TYPES))
        kinds = pipes[PIPE_TRAITS].iloc[example_row].assign(ground_type=ground_type)
        return cls(settings, place, ints(kind), kinds)

    def _at_pieces(self, motion: Mapping[str, Any], name: str) -> FloatArray:
        return floats(motion[name])[self.place]

    def _ala_rates(self, motion: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        arguments: dict[str, Any] = {name: self.kinds[name].array[self.kind] for name in PIPE_TRAITS}
        if "lateral_spread_m" in motion:
            spread_m = self._at_pieces(motion, "lateral_spread_m")
            settlement_m = self._at_pieces(motion, "settlement_m")
            arguments["p_liquefaction"] = np.nan_to_num(self._at_pieces(motion, "p_liquefaction"))
            arguments["displacement_m"] = np.nan_to_num(np.maximum(spread_m, settlement_m))
        else:
            ledger.assume(messages.NO_GROUND_FAILURE())
        return ledger.use(models.ala_2001)(pgv_cms=self._at_pieces(motion, "pgv_cms"), **arguments)

    def _jwwa_factors(self, motion: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        """What each piece's standard rate is multiplied by."""
        degree: Any = DEGREES.index("none")
        if "liquefaction" in motion:
            # An unknown degree has the code -1, and is taken as none. The layer of pipes warns of it.
            degree = np.maximum(pd.Categorical(motion["liquefaction"]).codes[self.place], degree)
        else:
            ledger.assume(messages.NO_LIQUEFACTION())

        # The factors of every kind at every degree of liquefaction, the degrees of one kind together.
        traits: dict[str, Any] = {str(name): column.array.repeat(len(DEGREES)) for name, column in self.kinds.items()}
        degrees = np.tile(np.array(DEGREES, dtype=object), len(self.kinds))
        factors = ledger.use(models.jwwa_1998_factors)(**traits, liquefaction=degrees)
        return floats(factors[self.kind * len(DEGREES) + degree])

    def rates(self, motion: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        """The repairs per km of each piece. ``motion`` has the columns of the shaking at all places."""
        if self.settings.model == "ala_2001":
            return self._ala_rates(motion, ledger)
        factors = self._jwwa_factors(motion, ledger)
        if self.settings.measure == "pga":
            standard_rate = ledger.use(models.jwwa_1998_pga)(pga_gal=self._at_pieces(motion, "pga_gal"))
        else:
            standard_rate = ledger.use(models.jwwa_1998)(pgv_cms=self._at_pieces(motion, "pgv_cms"))
        return floats(standard_rate * factors)


def sample_pipe_damage(pipes: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """Draw one state of damage: the number of leaks and of breaks in each pipe.

    Each is drawn from a Poisson distribution. As in Hazus, a fifth of the expected repairs are breaks.

    Parameters
    ----------
    pipes
        The result of `pipe_damage`, or the ``pipes`` of a study's result.
    seed
        Which state to draw; 0 by default. A pipe's draw depends on the seed and on where the pipe is, and not on the
        order of the rows.

    Returns
    -------
    pandas.DataFrame
        On the index of ``pipes``: ``pipe_id``, ``leaks`` and ``breaks``. Both counts are null for a pipe that was not
        assessed.

    Examples
    --------
    >>> import geopandas as gpd, shapely, geoquake as gq
    >>> line = shapely.LineString([(0, 0), (1000, 0)])
    >>> pipes = gpd.GeoDataFrame({"material": ["CIP"], "diameter_mm": [150]}, geometry=[line], crs="EPSG:6677")
    >>> damaged = gq.assess.pipe_damage(pipes, gq.Shaking(pgv_cms=100))
    >>> sample_pipe_damage(damaged, seed=1).columns.tolist()
    ['pipe_id', 'leaks', 'breaks']
    """
    require(pipes, "pipes (see Study.run)", "repairs")
    repairs = floats(pipes["repairs"])
    lon, lat = centres(move(pipes.geometry.to_numpy(), pipes.crs, LONLAT))
    # Pipes that share a trench are told apart by their diameter.
    keys = keys_at(lon, lat, floats(pipes["diameter_mm"]))

    state = pd.DataFrame({"pipe_id": pipes["pipe_id"]}, pipes.index)
    for stream, (name, share) in enumerate(_SHARE_OF_REPAIRS.items()):
        state[name] = poisson(repairs * share, uniform(keys, seed, stream))
    return state.astype(dict.fromkeys(_SHARE_OF_REPAIRS, "Int64"))
