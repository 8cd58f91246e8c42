"""Where trial fires start, and following many of them.

An outbreak in any one building is so rare that whole outcomes of a city would have to be drawn by the thousand to see
it. So each fire is followed by itself. Trials start in a fixed sample of the buildings, and each counts for the
outbreaks of the buildings that it stands for. The sample owes nothing to the earthquake, the wind or any prevention, so
that changing one of those changes the answer and not the luck.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, expand, floats, ints, offsets, run_starts
from geoquake._draws import Keys, restreamed, uniform
from geoquake.geo._parallel import in_parts
from geoquake.subjects.fire._spread.kernels import Burned, Trials, follow
from geoquake.subjects.fire._spread.steps import Steps

# Squares of about 120 m. No number is round, so that round coordinates do not sit on their borders.
_SQUARES_PER_DEGREE_EAST = 751.3
_SQUARES_PER_DEGREE_NORTH = 927.7
_SQUARE_PHASE = 0.37
_ROW_BITS = 20
# A study's buildings times its trials in each square, so that a small town gets many.
_EFFORT = 300_000
_FEWEST_PER_SQUARE = 4
_MOST_PER_SQUARE = 4000
# Proneness is counted in whole numbers of this size, whose sums no order of rows can change.
_PRONENESS_UNIT = 1e-5
_PLACE, _PACE = range(2)
_PARTS_AT_ONCE = 16
_MOST_PER_PART = 2000


def trials_per_square(buildings: int) -> int:
    """The default for a study with so many buildings."""
    return int(np.clip(_EFFORT // max(buildings, 1), _FEWEST_PER_SQUARE, _MOST_PER_SQUARE))


def paces(chance: FloatArray, pace_range: float) -> FloatArray:
    """Factors on a fire's speed, even in their logarithm between ``1 / pace_range`` and ``pace_range``."""
    return floats(pace_range ** (2 * chance - 1))


def from_single_origins(origin: IntArray, key: Keys, pace_range: float) -> Trials:
    """A trial for each origin, which starts at the earthquake."""
    pace = paces(uniform(key, _PACE), pace_range)
    return Trials(key, pace, np.arange(len(origin) + 1), origin, np.zeros(len(origin)))


def some_of(trials: Trials, chosen: IntArray) -> Trials:
    """Some of the trials, by their positions."""
    counts = np.diff(trials.starts)[chosen]
    trial, place = expand(counts)
    entries = trials.starts[chosen][trial] + place
    return Trials(
        trials.key[chosen], trials.pace[chosen], offsets(counts), trials.origin[entries], trials.origin_h[entries]
    )


def _squares(lon: FloatArray, lat: FloatArray) -> IntArray:
    column = ints((lon % 360) * _SQUARES_PER_DEGREE_EAST + _SQUARE_PHASE)
    row = ints((lat + 90) * _SQUARES_PER_DEGREE_NORTH + _SQUARE_PHASE)
    return column << _ROW_BITS | row


class Candidates(NamedTuple):
    """The buildings in which a trial could start, with the columns of the stock that choose among them."""

    usable: BoolArray
    lon: FloatArray
    lat: FloatArray
    key: Keys
    proneness: FloatArray


class Sample(NamedTuple):
    """Trials that each start in one building, and count for ``stands_for`` times that building's outbreaks."""

    trials: Trials
    stands_for: FloatArray

    @classmethod
    def of(cls, buildings: Candidates, per_square: int, pace_range: float, stream: int = 0) -> Self:
        """As many trials in each square, shared among its buildings by their proneness.

        Another ``stream`` gives an independent sample.
        """
        # 1. The buildings of each square are laid end to end, each as long as it is prone.
        rows = np.flatnonzero(buildings.usable)
        square = _squares(buildings.lon[rows], buildings.lat[rows])
        order = np.lexsort((buildings.key[rows], square))
        rows = rows[order]
        square = square[order]
        length = ints(np.ceil(buildings.proneness[rows] / _PRONENESS_UNIT))
        edges = offsets(length)
        firsts = np.flatnonzero(run_starts(square))
        square_length = np.diff(edges[np.append(firsts, len(rows))])

        # 2. Its trials fall at even steps along them, from a random start.
        square_key = restreamed(square[firsts].astype(np.uint64), stream)
        of_square, number = expand(np.full(len(firsts), per_square))
        share = (number + uniform(square_key, _PLACE)[of_square]) / per_square
        along = edges[firsts][of_square] + ints(share * square_length[of_square])
        chosen = np.searchsorted(edges, along, side="right") - 1

        key = restreamed(square_key[of_square] + number.astype(np.uint64))
        stands_for = square_length[of_square] / (length[chosen] * per_square)
        return cls(from_single_origins(rows[chosen], key, pace_range), floats(stands_for))


def followed(steps: Steps, trials: Trials) -> Iterator[tuple[IntArray, Burned]]:
    """Part by part and in order: the positions of some trials, and what they burn. Few parts are held at once."""
    count = len(trials.key)
    per_part = int(np.clip(np.ceil(count / _PARTS_AT_ONCE), 1, _MOST_PER_PART))
    for start in range(0, count, per_part * _PARTS_AT_ONCE):
        wave = np.arange(start, min(start + per_part * _PARTS_AT_ONCE, count))

        def job(part: slice, wave: IntArray = wave) -> tuple[IntArray, Burned]:
            return wave[part], follow(steps, some_of(trials, wave[part]))

        yield from in_parts(job, len(wave), per_part)
