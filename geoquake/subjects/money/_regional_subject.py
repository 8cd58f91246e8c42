"""The loss of all property in a region, as a subject."""

import numpy as np

from geoquake._arrays import FloatArray, floats, known_sum
from geoquake._ledger import Ledger
from geoquake.hazard._earthquake import Earthquake
from geoquake.io._columns.quantities import SOFT_GROUND
from geoquake.io._maps.maps import read_map
from geoquake.subjects._core.city import District
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sections import Need
from geoquake.subjects._core.subject import Subject
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money import _outputs as outputs
from geoquake.subjects.money._publishing import REGIONAL_PUBLISHING
from geoquake.subjects.money._regional_loss import RegionalLossSettings, regional_loss, regional_prices, soft_share
from geoquake.subjects.money._sections import MoneySections


def _soft_share(settings: RegionalLossSettings, run: Run) -> FloatArray:
    """At each sampling point of the zones: from the map that the section names, or else from the study's ground."""
    rows = run.city.area.parts["zones"]
    if settings.soft_ground is None:
        ground = {name: values[rows] for name, values in run.city.sites.site.values.items()}
        return soft_share(ground, settings, run.ledger)
    places = run.city.area.places
    soft_ground = read_map(settings.soft_ground, SOFT_GROUND, "regional_loss.soft_ground", run.ledger)
    return floats(soft_ground.at(places.lon[rows], places.lat[rows], run.ledger))


class RegionalLossSubject(Subject[RegionalLossSettings]):
    """Kuribayashi & Tazaki's figure from magnitude, distance and people. Its state is its settings."""

    name = "regional loss"
    sections = MoneySections
    needs = (Need("regional_loss", "zones"),)
    quantities = (outputs.ASSETS, outputs.PROPERTY_LOSS)
    publishing = REGIONAL_PUBLISHING

    def prepare(self, district: District, ledger: Ledger) -> RegionalLossSettings | None:
        return district.sections.of(MoneySections).regional_loss

    def assess(self, state: RegionalLossSettings, run: Run) -> None:
        city = run.city
        quake = run.event.source
        if not isinstance(quake, Earthquake):
            run.ledger.warn(messages.NEEDS_EARTHQUAKE())
            return
        assert city.zones is not None
        rows = city.area.parts["zones"]
        lon = city.area.places.lon[rows]
        lat = city.area.places.lat[rows]
        soft = _soft_share(state, run)
        columns = regional_loss(quake, lon, lat, soft, city.zone_points.owner, city.zones.people, state, run.ledger)
        run.zones |= columns

        unassessed = np.isnan(columns["property_loss"])
        run.zone_gaps["no population or ground for the regional loss"] = unassessed
        counted = ~city.margin.zones
        assets = known_sum(columns["assets"][counted & ~unassessed])
        run.totals += [
            outputs.ASSETS.total(assets, regional_prices(state)),
            outputs.PROPERTY_LOSS.total(known_sum(columns["property_loss"][counted]), regional_prices(state)),
        ]


REGIONAL_LOSS = RegionalLossSubject()
