"""The spread of fire written out plainly from its equations. It shares only the fitted coefficients with geoquake."""

import itertools

import networkx as nx
import numpy as np
import shapely

from geoquake.models import fire_spread

FIT = fire_spread.geoquake_2026()
# Kato's limit: metres for a side of 10 m, and the exponent of the side.
KATO = {"bare_wood": (12, 0.442), "fire_preventive": (6, 0.322), "semi_fire_proof": (3, 0.181), "fire_proof": (0, 0)}
# A third building hides two from each other if it comes this near the line between them, less so much at each end.
CLEARANCE_M = 1.13
END_M = 1.57


def _nearest_on_wall(shape, point):
    return shapely.get_point(shapely.shortest_line(shape.boundary, point), 0)


def _is_hidden(shapes, first, second):
    one = shapes[first]
    other = shapes[second]
    ends = [_nearest_on_wall(one, other.centroid), _nearest_on_wall(other, one.centroid)]
    middle = shapely.MultiPoint(ends).centroid
    line = shapely.LineString([_nearest_on_wall(one, middle), _nearest_on_wall(other, middle)])
    if line.length <= 2 * END_M:
        return False
    inner = shapely.LineString([line.interpolate(END_M), line.interpolate(line.length - END_M)])
    thirds = np.delete(shapes, [first, second])
    return bool((shapely.distance(shapely.boundary(thirds), inner) < CLEARANCE_M).any())


def facing_gaps(shapes, reach_m):
    """The gap of each pair that face each other within the mean of their reaches, by their rows from either side."""
    gaps_m = shapely.distance(shapes[:, np.newaxis], shapes)
    is_near = (gaps_m <= np.add.outer(reach_m, reach_m) / 2) & (np.outer(reach_m, reach_m) > 0)
    gaps = {}
    for first, second in zip(*np.nonzero(np.triu(is_near, 1)), strict=True):
        if gaps_m[first, second] <= 2 * END_M or not _is_hidden(shapes, first, second):
            gaps[first, second] = gaps[second, first] = gaps_m[first, second]
    return gaps


def _by_direction(downwind, crosswind, upwind, cosine):
    return cosine**2 * (downwind if cosine > 0 else upwind) + (1 - cosine**2) * crosswind


class Town:
    """The buildings of a result, in a wind. ``steps`` has the chance and the hours of each step that fire can take."""

    def __init__(self, buildings, wind_ms, from_deg):
        self.shapes = buildings.geometry.to_numpy()
        self.centre = shapely.get_coordinates(shapely.centroid(self.shapes))
        self.side_m = np.sqrt(shapely.area(self.shapes))
        self.wind_ms = wind_ms
        towards = np.radians(from_deg + 180)
        self.along = np.array([np.sin(towards), np.cos(towards)])

        base_m, exponent = np.transpose([KATO[name] for name in buildings.fire_resistance])
        whole_m = base_m * (self.side_m / 10) ** exponent
        self.bare_m = 12 * (self.side_m / 10) ** 0.442
        laid_bare = np.where(buildings.structure == "wood", buildings.p_half_or_worse, 0)
        self.leap_m = np.where(whole_m > 0, laid_bare * self.bare_m + (1 - laid_bare) * whole_m, 0)
        self.protected = np.where(buildings.fire_resistance == "bare_wood", 0, 1 - laid_bare)

        self.steps = {}
        for (source, target), gap_m in facing_gaps(self.shapes, 5 * self.leap_m).items():
            offset = self.centre[target] - self.centre[source]
            distance_m = np.hypot(*offset)
            cosine = offset @ self.along / distance_m
            chance = self._chance(source, target, gap_m, cosine)
            if chance > 0:
                self.steps[source, target] = (chance, self._hours(source, target, distance_m - gap_m, gap_m, cosine))

    def _further(self, cosine):
        wind = self.wind_ms
        return _by_direction(1 + 0.1 * wind, 1 + 0.05 * wind, 1 + 0.04 * wind, cosine)

    def _chance(self, source, target, gap_m, cosine):
        leaps = gap_m / (self.leap_m[[source, target]].mean() * self._further(cosine))
        room = np.interp(leaps, [FIT["sure_within"], FIT["never_beyond"]], [1, 0])
        return 3 * room**2 - 2 * room**3

    def _hours(self, source, target, through_m, gap_m, cosine):
        wind = self.wind_ms
        hamada = np.array([1 + 0.1 * wind + 0.007 * wind**2, 1 + 0.005 * wind**2, 1 + 0.002 * wind**2])
        faster = _by_direction(*hamada ** FIT["wind_exponent"], cosine)
        burning = np.interp(self.protected[source], [0, 1], [3 + 0.375 * through_m, 5 + 0.625 * through_m])
        crossing = np.interp(self.protected[target], [0, 1], [8, 16]) * gap_m / (5 * self._further(cosine))
        return FIT["slowness"] * (burning + crossing) / faster / 60

    def every_outcome(self):
        """The chance of each set of steps taken, and in each the hours from any building to any other."""
        chance, hours = np.transpose(list(self.steps.values()))
        taken = np.array(list(itertools.product([False, True], repeat=len(chance))))
        size = len(self.shapes)
        between_h = np.full((len(taken), size, size), np.inf)
        between_h[:, range(size), range(size)] = 0
        source, target = np.transpose(list(self.steps))
        between_h[:, source, target] = np.where(taken, hours, np.inf)
        for via in range(size):
            between_h = np.minimum(between_h, between_h[:, :, [via]] + between_h[:, [via], :])
        return np.where(taken, chance, 1 - chance).prod(axis=1), between_h

    def _brand_steps(self, rng):
        """The steps that firebrands take in one fire, if every building were to burn."""
        brands = FIT["brands_per_building"] * (max(self.wind_ms - 5, 0) / 8) ** 2
        burning = np.flatnonzero(self.leap_m > 0)
        sources = np.repeat(burning, int(brands) + (rng.random(len(burning)) < brands % 1))
        flight_m = rng.triangular(0, 0, FIT["brand_reach_m"], (len(sources), 1))
        aside = rng.uniform(-0.25, 0.25, (len(sources), 1)) * self.along[::-1] * [-1, 1]
        landings = shapely.points(self.centre[sources] + flight_m * (self.along + aside))
        for brand, target in shapely.STRtree(self.shapes).query(landings, "within").T:
            source = sources[brand]
            if source != target and rng.random() < self.leap_m[target] / self.bare_m[target]:
                distance_m = np.hypot(*(self.centre[target] - self.centre[source]))
                through_m = min(self.side_m[[source, target]].mean(), distance_m)
                yield source, target, self._hours(source, target, through_m, distance_m - through_m, 1)

    def one_fire(self, origin, rng):
        """The hour at which each building catches in one random fire; infinite if it never does."""
        graph = nx.MultiDiGraph()
        graph.add_node(origin)
        graph.add_weighted_edges_from((*step, hours) for step, (p, hours) in self.steps.items() if rng.random() < p)
        graph.add_weighted_edges_from(self._brand_steps(rng))
        reached = nx.single_source_dijkstra_path_length(graph, origin)
        pace = FIT["pace_range"] ** rng.uniform(-1, 1)
        return np.array([reached.get(row, np.inf) for row in range(len(self.shapes))]) / pace


def p_in_time(needed_h, allowed_h):
    """The chance that a fire's pace, even in its logarithm, does in ``allowed_h`` what usually takes ``needed_h``."""
    if allowed_h < 0:
        return np.zeros(np.shape(needed_h))
    least_pace = np.maximum(needed_h, 1e-300) / max(allowed_h, 1e-200)
    return np.clip(0.5 - np.log(least_pace) / np.log(FIT["pace_range"]) / 2, 0, 1)
