"""What may be published, and on what terms. A layer, column or total that is not named here is left out.

Names are regular expressions, separated by spaces.
"""

import re
from functools import cache

from geoquake.io._columns.common import AGE_GROUPS
from geoquake.subjects._list import all_quantities

SUMS = {name: quantity for name, quantity in all_quantities().items() if quantity.adds_up}
_SHAKING = (
    "pga_gal pgv_cms jma_intensity jma_class mmi distance_km vs30 sigma_log10_(pgv|vs30) near_source microzone "
    "landform ground_type base_map susceptibility liquefaction p_liquefaction(_in_cell)? settlement_m lateral_spread_m"
)
_ROAD = (
    "link_id name from_node to_node length_m width_m carriageway_width_m road_class lanes oneway bridge tunnel "
    "road_level too_narrow p_bridge_closed reported reported_at reported_width_m"
)
_AREA = (
    "zone_id name municipality mesh_code area_m2 [a-z]+_prices crossings(_at_edge|_not_assessed)? "
    "evacuation_difficulty_before pipe_km (main|minor|pipe)_repairs repair_rate_per_km outage_\\w+ p_water_cut_off"
)
_PIPE = "material diameter_mm resistant_joints length_m repair_rate_per_km repairs"
_EVERYWHERE = f"geometry status estimated {_SHAKING}"

OPEN = {
    "shaking": "mesh_code",
    "stations": "station_id name (predicted|residual|left_out)_pg[av](_cms|_gal)?",
    "boreholes": "borehole_id name groundwater_depth_m not_assessed_m pl (partial|total)_pga_gal note",
    "soil_names": "soil_name soil basis boreholes thickness_m",
    "thresholds": "class boreholes (partial|total)_(pga_gal|pgv_cms|jma_intensity)(_low|_high)?",
    "return_periods": "rate_per_year return_period_years likeliest_magnitude",
    "bridges": "bridge_id name year_built design_year kind median_pgv_cms median_pga_gal beta p_major(_estimate)? "
    "p_minor_or_worse reported reported_at",
    "bridge_links": "bridge_id network link_id role",
    "streets": _ROAD,
    "highways": f"{_ROAD} (roadway|sidewalk|median)_width_m capacity traffic footbridges section",
    "crossings": "node_id zone_id degree is_destination at_edge access length_shortest_m next_link_shortest",
    "sites": "name for_earthquake for_fire node_id distance_m",
    "reports": "report_id time state network link_id bridge_id clear_width_m batch distance_m",
    "pipes": f"pipe_id {_PIPE} year_laid role flow method p_damage score_(vulnerability|age|importance)",
    "pipe_lengths": f"zone_id {_PIPE} counted_m",
    "water_nodes": "node_id kind segment p_cut_off",
    "zones": _AREA,
    "units": _AREA,
    "municipalities": _AREA,
    "realisations": "realisation",
    "annual_sources": "event weight_per_year return_period_years [a-z]+_prices",
}
"""By layer: the columns that no building or household has a part in."""

OPEN_TOTALS = (
    "(jma_intensity|pgv_cms|pga_gal)_(min|max) cells_\\w*not_assessed liquefaction_(total|partial) stations_used "
    "(bias|rms|rms_left_out)_pg[av] bridges(_not_assessed|_closed)? (streets|highways|pipes)(_not_assessed)?_km "
    "too_narrow_km crossings(_not_assessed|_at_edge)? evacuation_difficulty_before sites_joined (pipe|main)_repairs "
    "repair_days water_nodes_(cut_off|not_assessed) reports(_\\w+)? return_period_mmi_\\d+"
)

DEBRIS = {
    "streets": "p_blocked p_blocked_uncapped p_passable p_passable_estimate",
    "highways": "p_blocked p_passable p_passable_estimate blocked_width_pct lanes_left width_after_clearing_m "
    "lanes_after_clearing lanes_open capacity_left traffic_unserved",
}
"""Columns of a link that follow from the buildings beside it."""
ROUTES = "p_reach_(shortest|best|any|any_on_foot) length_best_m next_link_best"
"""Columns of a crossing that follow from those of links."""
EVACUATION = "evacuation_difficulty residents_cut_off(_on_foot)?"

COUNTS = "collapsed half_collapsed burned"
"""Figures whose value in one realisation says only how many, and not which."""

BY_AGE = "by age"
"""Among the sums of a figure: it is divided by the ages of the zone's people."""

# Figures of an area, and the sums that they are made of. With none, a figure rests on the area's size alone.
_FIGURES: dict[str, tuple[str, ...]] = {
    **{name: (name,) for name in SUMS},
    "buildings(_\\w*not_assessed)?|population|day_population|households|customers|service_repairs": (),
    "people_without_water|assets|property_loss(_ratio)?": (),
    "residents_(not_assessed|beyond_streets|cut_off_before)": ("residents",),
    "evacuation_difficulty": (),
    "residents_cut_off(_on_foot)?": ("residents",),
    "death_ratio": ("deaths", "occupants"),
    "p_fire": ("outbreaks", "burned"),
    "contents_(loss|ratio)_\\w+": ("contents_value", "contents_loss"),
    "collapsed_on_vs30_400": ("collapsed",),
    f"deaths_({'|'.join(AGE_GROUPS)})": ("deaths", BY_AGE),
    f"evacuees_({'|'.join(AGE_GROUPS)})": ("evacuees", BY_AGE),
}
_DECORATED = re.compile(r"(?:annual_)?(.+?)(?:_(mean|se|p05|p50|p95|low|high))?(_change(?:_se)?)?")


@cache
def is_among(name: str, names: str) -> bool:
    return re.fullmatch(names.replace(" ", "|"), name) is not None


def taken_apart(name: str) -> tuple[str, str | None, bool]:
    """The figure that a column is of, which statistic of it, and whether it is a what-if's change.

    >>> taken_apart("deaths_p95"), taken_apart("annual_collapsed_change")
    (('deaths', 'p95', False), ('collapsed', None, True))
    """
    found = _DECORATED.fullmatch(name)
    return (name, None, False) if found is None else (found[1], found[2], found[3] is not None)


def is_open(layer: str, column: str) -> bool:
    return is_among(taken_apart(column)[0], f"{OPEN[layer]} {_EVERYWHERE}") or is_among(column, OPEN[layer])


def sums_behind(figure: str) -> tuple[str, ...] | None:
    """The sums that a figure of an area is made of; None if it is not declared."""
    return next((sums for names, sums in _FIGURES.items() if is_among(figure, names)), None)
