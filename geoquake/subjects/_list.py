"""Every subject, in order."""

from geoquake.subjects._core.zone_columns import ZONES_OR_POINTS
from geoquake.subjects.buildings._columns import BUILDINGS, COMMERCIAL_AREAS, POINTS_OF_INTEREST
from geoquake.subjects.highways._columns import HIGHWAYS
from geoquake.subjects.streets._columns import BRIDGES, SITES, STREETS
from geoquake.subjects.water._columns import FITTINGS, PIPES

SCHEMAS = {
    schema.name: schema
    for schema in (
        BUILDINGS,
        ZONES_OR_POINTS,
        STREETS,
        HIGHWAYS,
        BRIDGES,
        PIPES,
        *FITTINGS,
        SITES,
        POINTS_OF_INTEREST,
        COMMERCIAL_AREAS,
    )
}
