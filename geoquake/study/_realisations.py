"""One outcome after another, drawn on a prepared study. No geometry is touched."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, floats, group_first
from geoquake._draws import Keys, keys_at, poisson, uniform
from geoquake.geo._coordinates.projection import centres
from geoquake.hazard._scatter import Fields, Motion, Uncertainty
from geoquake.hazard._source_facts import DRAWN_ERROR
from geoquake.study._draft import Draft
from geoquake.subjects.buildings._damage import BEST_ESTIMATE
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.people._casualties import Drawn, RateErrors
from geoquake.subjects.streets._bridge_damage import bridge_damage, p_closed_by_bridges
from geoquake.subjects.streets._passage import after_bridges, debris_on_streets
from geoquake.subjects.streets._reach import Traveller

_DAMAGE, _FIRE, _BLOCKAGE, _BRIDGES, _PIPES, _MODELS = range(6)


def happens(p: FloatArray, chance: FloatArray) -> FloatArray:
    """1 or 0; NaN where the probability is."""
    return np.where(np.isnan(p), np.nan, chance < p)


class Realisations:
    """Each draw is keyed by the seed, the ``stream``, the realisation's number and the feature."""

    def __init__(self, draft: Draft, settings: Uncertainty, stream: int = 0) -> None:
        prepared = self.prepared = draft.prepared
        self.settings, self.stream, self.gives_intensity = settings, stream, draft.event.gives_intensity
        cell_m = prepared.area.grid.cell_m
        self.fields = Fields.of(
            prepared.spots, draft.event, draft.shaking, prepared.plane, cell_m, settings, draft.ledger
        )
        # Extreme draws would repeat every warning about a model's range, each time with other figures.
        self.ledger = draft.ledger.fork()
        self.ledger.checks_ranges = False

    @property
    def shaking_scatters(self) -> bool:
        return self.fields.scatter is not None

    @property
    def has_fitted_curves(self) -> bool:
        return self.prepared.stock is not None and self.prepared.chain.exposure.name == BEST_ESTIMATE

    @property
    def draws_model_error(self) -> bool:
        """Only the fitted models have a record of their errors."""
        settings = self.settings
        wanted = settings.ground_motion if settings.model_error is None else settings.model_error
        return wanted and self.has_fitted_curves

    @property
    def varies(self) -> bool:
        """Whether the probabilities of damage differ from one realisation to the next."""
        return self.shaking_scatters or self.draws_model_error

    def _model_errors(self, number: int) -> list[float]:
        """Three standard normal numbers: for the curves, the death rate and the injury rate."""
        rng = np.random.default_rng([self.settings.seed, self.stream, number, _MODELS])
        return list(rng.standard_normal(3))

    def consequences(self, p: dict[str, FloatArray], number: int) -> dict[str, FloatArray]:
        """One outcome for each building, drawn from its probabilities ``p``, with all that follows from it."""
        errors = RateErrors(*self._model_errors(number)[1:]) if self.draws_model_error else None
        return self.prepared.chain.follow(self._buildings(p, number), self.ledger, Drawn(p, errors))

    def chance(self, keys: Keys, subject: int, number: int) -> FloatArray:
        return uniform(keys, self.settings.seed, self.stream, subject, number)

    def part(self, motion: Motion, name: str) -> Motion:
        return {column: values[self.prepared.area.parts[name]] for column, values in motion.items()}

    def motions(self, count: int) -> Iterator[tuple[int, Motion, bool]]:
        """Each realisation's number and field, and whether that differs from the one before."""
        for number in range(count):
            motion = self.fields.motion(self.stream, number, self.ledger)
            if self.draws_model_error:
                motion = motion | {DRAWN_ERROR: np.broadcast_to(self._model_errors(number)[0], len(motion["pgv_cms"]))}
            yield number, motion, self.varies or number == 0

    def _buildings(self, p: dict[str, FloatArray], number: int) -> dict[str, FloatArray]:
        """The probabilities of damage and fire as outcomes. Counts by zone are no single buildings, and keep theirs."""
        stock, fuel = self.prepared.stock, self.prepared.chain.fuel
        if not isinstance(stock, Stock):
            return p
        keys = self._building_keys
        chance = self.chance(keys, _DAMAGE, number)
        found: dict[str, FloatArray] = {
            name: happens(p[name], chance)
            for name in ("p_collapse", "p_half_or_worse", "p_collapse_shaking", "p_fall_down")
            if name in p
        }
        if "p_furniture_falls" in p:
            found["p_furniture_falls"] = p["p_furniture_falls"]
        if fuel is not None:
            chance = self.chance(keys, _FIRE, number)
            lit = found["p_outbreak"] = happens(p["p_outbreak"], chance)
            if fuel.cluster is None:
                found["p_burn"] = happens(p["p_burn"], chance)
            else:
                alight = np.zeros(len(lit), dtype=bool)
                alight[fuel.cluster[lit > 0]] = True
                found["p_burn"] = np.where(np.isnan(lit), np.nan, alight[fuel.cluster])
        return found

    def _keys(self, x: FloatArray, y: FloatArray) -> Keys:
        return keys_at(*self.prepared.plane.lonlat(x, y))

    @cached_property
    def _building_keys(self) -> Keys:
        assert self.prepared.stock is not None
        return np.asarray(self.prepared.stock.table["key"], dtype=np.uint64)

    @cached_property
    def _link_keys(self) -> Keys:
        return self._keys(*centres(self.prepared.networks["streets"].lines))

    @cached_property
    def _bridge_keys(self) -> Keys:
        assert self.prepared.bridges is not None
        return self._keys(*centres(self.prepared.bridges.shapes))

    @cached_property
    def _pipe_keys(self) -> tuple[Keys, Keys]:
        water, zones = self.prepared.water, self.prepared.zones
        assert water is not None
        along = self._keys(*water.pipes.points[1:]) if water.pipes is not None else np.empty(0, np.uint64)
        if water.lengths is None or zones is None:
            return along, np.empty(0, np.uint64)
        table, points = water.lengths.table, self.prepared.zone_points
        first = group_first(points.owner, len(zones), np.round(points.y), np.round(points.x))[table["zone"]]
        traits = (floats(table["diameter_mm"]), floats(table["material"].cat.codes), floats(table["role"]))
        return along, keys_at(*self.prepared.plane.lonlat(points.x[first], points.y[first]), *traits)

    def p_blocked(
        self, traveller: Traveller, damage: dict[str, FloatArray], frontage: Any = None, collapses: Any = None
    ) -> FloatArray:
        frontage, network = frontage or self.prepared.frontage, traveller.exits.network
        if frontage is None:
            return np.where(network.width_m >= traveller.settings.wide_street_m, 0, np.nan)
        return debris_on_streets(frontage, damage, traveller.settings, self.ledger, collapses)["p_blocked"]

    def p_bridge_falls(self, motion: Motion) -> FloatArray | None:
        bridges, spec = self.prepared.bridges, self.prepared.sections.bridges
        if bridges is None:
            return None
        found = bridge_damage(
            bridges.values, self.part(motion, "bridges"), spec is None or spec.interpolate, self.ledger
        )
        return floats(found["p_major"])

    def known_links(self, p_blocked: FloatArray, p_bridge_falls: FloatArray | None) -> BoolArray:
        """The links whose debris and bridges were assessed. A route over any other is not counted on."""
        p_open = 1 - p_blocked
        bridges = self.prepared.bridges
        if bridges is not None and p_bridge_falls is not None:
            bridge, link = bridges.on("streets")
            p_open = after_bridges(p_open, p_closed_by_bridges(link, p_bridge_falls[bridge], len(p_open)))
        return ~np.isnan(p_open)

    def street_chances(self, p_bridge_falls: FloatArray | None, number: int) -> tuple[FloatArray, BoolArray]:
        """Each link's chance, below which its blockage comes true; and whether its bridges stand."""
        standing = np.ones(len(self._link_keys), dtype=bool)
        if (bridges := self.prepared.bridges) is not None and p_bridge_falls is not None:
            stands = self.chance(self._bridge_keys, _BRIDGES, number) >= p_bridge_falls
            pairs = bridges.on("streets")
            standing[pairs[1][~stands[pairs[0]]]] = False
        return self.chance(self._link_keys, _BLOCKAGE, number), standing

    def repairs(self, expected: tuple[FloatArray, FloatArray], number: int) -> tuple[FloatArray, FloatArray]:
        along, listed = (
            poisson(mean, self.chance(keys, _PIPES, number))
            for mean, keys in zip(expected, self._pipe_keys, strict=True)
        )
        return along, listed
