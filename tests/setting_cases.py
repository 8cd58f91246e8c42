"""For every key of the study file, a change to it and what that does to a result.

To add a key, add a line under the study of `setting_studies` that suits it:

    Case("section.key", new value, "layer.column rises", {"other.key": what both runs need})

The effect is ``rises`` or ``falls``, of the column's sum, wherever reasoning gives the direction; and otherwise
``changes``, ``appears`` or ``vanishes``. A bare name is a total. ``.0`` in a key is the first item of a list.
"""

from typing import Any, NamedTuple

import pandas as pd
import shapely

import geoquake as gq
from builders import PLANE, layer, lines, points
from setting_studies import (
    CATALOGUE,
    FACING,
    FACTORS,
    FAULT,
    HOMES,
    LENGTHS,
    LOOSE,
    PIPES,
    ROLL,
    RULES,
    SAND,
    SKETCHY,
    SOURCE,
    STREETS,
    THRESHOLDS,
    ZONE,
    everywhere,
    spots,
)


class Case(NamedTuple):
    key: str
    value: Any
    effect: str
    beside: dict[str, Any] | None = None


PGV_UP = "shaking.pgv_cms rises"
PGV_DOWN = "shaking.pgv_cms falls"
WETTER = "shaking.p_liquefaction rises"
DRIER = "shaking.p_liquefaction falls"
MMI = "portfolio.mmi_1"
RATE = "return_periods.rate_per_year"

ZHU = {
    "liquefaction.water_distance_km": 1,
    "liquefaction.precipitation_mm": 1000,
    "liquefaction.groundwater_depth_m": 2,
}
COAST = {"liquefaction.coast_distance_km": 9, "liquefaction.river_distance_km": 1, "liquefaction.precipitation_mm": 900}
MICROZONES = {"ground.microzone": everywhere(microzone="firm"), "ground.factors": FACTORS}
COSTS = {"repair": {"wood_cost_per_m2": 10, "non_wood_cost_per_m2": 10, "price_year": 2020}}
CONCRETE = {"buildings": HOMES.assign(structure="rc", storeys=3)}
FAMILIES = {"buildings": HOMES.assign(households=1, municipality=13120)}
NATION = {"regional_loss.national_population": 1e8, "regional_loss.price_year": 2020}
WEALTH = NATION | {"regional_loss.national_wealth": 1e15}
PARK = {"sites": spots((170, 30))}
GAPS = {"buildings": FACING}
CLOSED = {"reports": {"data": spots((50, -20), state="closed")}}
UNKNOWN_PIPE = {"pipes": PIPES[["geometry"]], "water": {"default_material": "pvc", "default_diameter_mm": 100}}
CENSUS = pd.DataFrame({"KEY_CODE": ZONE.zone_id, "households": 150})
ALL = {"where": {"structure": "wood"}}
WIDEN = {"what_if.widen": {"where": {"width_m": "<5"}}}
SPREAD = gq.models.catalogue()["fire.ogawa_2013"].table()

CREDITED = {"credits": [{"data": "Zones", "credit": "Synthetic"}]}
CREDIT = {"data": "Streets", "credit": "Made up", "terms": "CC0", "retrieved": "2026-01-01", "from_mirror": True}
WINDY = {"conditions.wind_ms": 10}

CASES = {
    "hypocentre": [
        Case("earthquake.magnitude", 7.5, PGV_UP),
        Case("earthquake.lon", 140.5, PGV_DOWN),
        Case("earthquake.lat", 36.6, PGV_DOWN),
        Case("earthquake.depth_km", 50, PGV_DOWN),
        Case("earthquake.scale", "jma", PGV_DOWN),
        Case("earthquake.kind", "intraslab", "shaking.pgv_cms rises", {"earthquake.point_source": True}),
        Case("earthquake.model", "molas_yamazaki_1995", "shaking.pgv_cms changes"),
        Case("earthquake.point_source", True, PGV_DOWN),
        Case("earthquake.min_distance_km", 30, PGV_DOWN, {"earthquake.model": "molas_yamazaki_1995"}),
        Case("earthquake.intensity_model", "midorikawa_1999", "shaking.jma_intensity changes"),
        Case("earthquake.rupture", "rupture.json", PGV_UP, {"earthquake": {"rupture": "far.json"}}),
        Case("earthquake.bulletin", "6+.json", PGV_UP, {"earthquake": {"bulletin": "4.json"}}),
        Case("ground.vs30", 600, PGV_DOWN),
        Case("ground.amplification", 3, PGV_UP, {"ground.amplification": 1}),
        Case("ground.pga_amplification", 3, "shaking.pga_gal rises", {"ground.amplification": 1}),
        Case("ground.reference_vs30", 600, PGV_DOWN, {"ground.amplification": 1}),
        Case("ground.microzone", everywhere(microzone="soft"), PGV_UP, MICROZONES),
        Case("ground.factors", FACTORS.assign(pgv_factor=3), PGV_UP, MICROZONES),
        Case("ground.terrain.elevation", "elevation.tif", "shaking.vs30 rises"),
        Case("ground.terrain.landform", 10301, "shaking.vs30 rises", {"ground.terrain.landform": 10904}),
        Case("ground.landform", "mountain", PGV_DOWN, {"ground.landform": "filled_land"}),
        Case("ground.fallback_vs30", 600, PGV_DOWN, {"ground": {"vs30": "patch.tif", "fallback_vs30": 200}}),
        Case("grid.cell_m", 1000, "shaking.mesh_code changes"),
        Case("grid.bounds", (139.5, 35.5, 139.501, 35.501), "shaking.mesh_code changes"),
        Case("output.crs", "EPSG:3857", "shaking.geometry changes"),
        Case("title", "Another", "provenance.value changes"),
        *(Case(f"credits.0.{key}", value, "provenance.value changes", CREDITED) for key, value in CREDIT.items()),
    ],
    "fault": [
        Case("earthquake.fault.lon", 140.2, PGV_DOWN),
        Case("earthquake.fault.lat", 36.4, PGV_DOWN),
        Case("earthquake.fault.strike_deg", 20, PGV_DOWN),
        Case("earthquake.fault.dip_deg", 30, "shaking.distance_km falls"),
        Case("earthquake.fault.length_km", 12, PGV_UP),
        Case("earthquake.fault.width_km", 1, "shaking.distance_km rises", {"earthquake.fault.dip_deg": 20}),
        Case("earthquake.fault.top_depth_km", 15, PGV_DOWN),
    ],
    "given shaking": [
        Case("shaking.pgv_cms", 80, PGV_UP),
        Case("shaking.pga_gal", 2000, "shaking.pga_gal rises"),
        Case("shaking.jma_intensity", 7, "shaking.jma_intensity rises"),
        Case("shaking.mmi", 10, PGV_UP, {"shaking": {"mmi": 7}}),
        Case("shaking.pgv_cms.band", 2, PGV_UP, {"shaking.pgv_cms": {"path": "bands.tif", "band": 1}}),
        Case("shaking.pgv_cms.path", "stronger.tif", PGV_UP, {"shaking.pgv_cms": {"path": "motion.tif"}}),
        Case("shaking.pgv_cms.layer", "strong", PGV_UP, {"shaking.pgv_cms": {"path": "motions.gpkg", "layer": "weak"}}),
        Case(
            "shaking.pgv_cms.max_distance_m",
            300,
            PGV_DOWN,
            {
                "shaking.pgv_cms": {"data": spots((0, 0), pgv_cms=50), "max_distance_m": 5000},
                "grid.bounds": (139.834, 36.001, 139.85, 36.002),
            },
        ),
    ],
    "raster": [
        Case("shaking.path", "stronger.tif", PGV_UP),
        Case("shaking.field", "pga_gal", PGV_DOWN),
        Case("shaking.unit", "%g", "shaking.pga_gal rises", {"shaking.field": "pga_gal"}),
        Case("shaking.units", {"pga_gal": "%g"}, "shaking.pga_gal rises", {"shaking.field": "pga_gal"}),
        Case("shaking.band", 2, PGV_UP, {"shaking.path": "bands.tif", "shaking.band": 1}),
        Case("shaking.layer", "strong", PGV_UP, {"shaking.path": "motions.gpkg", "shaking.layer": "weak"}),
        Case("shaking.crs", "EPSG:6677", PGV_UP, {"shaking.path": "bare.tif", "shaking.crs": "EPSG:6678"}),
        Case(
            "shaking.encoding",
            "euc_jp",
            "shaking.jma_intensity rises",
            {"shaking": {"path": "motion.csv", "encoding": "latin-1"}},
        ),
    ],
    "wet ground": [
        Case(
            "liquefaction.method",
            "zhu_2015",
            "shaking.p_liquefaction changes",
            {"liquefaction": {"method": "hazus", "magnitude": 7, "susceptibility": "high", "cti": 9}},
        ),
        Case("liquefaction.susceptibility", "low", DRIER, {"liquefaction.susceptibility": "very high"}),
        Case("liquefaction.groundwater_depth_m", 9, DRIER, {"liquefaction.susceptibility": "very high"}),
        Case("liquefaction.magnitude", 8, WETTER, {"liquefaction.susceptibility": "very high"}),
        Case("liquefaction.cti", 12, WETTER, {"liquefaction.cti": 6}),
        Case("liquefaction.precipitation_mm", 1600, WETTER, ZHU),
        Case("liquefaction.water_distance_km", 5, DRIER, ZHU),
        Case("liquefaction.coast_distance_km", 15, DRIER, COAST),
        Case("liquefaction.river_distance_km", 5, DRIER, COAST),
        Case("liquefaction.cell_share", 0.5, WETTER, {"ground.landform": "filled_land"}),
    ],
    "base map": [
        Case("liquefaction.base_map", everywhere(base_map="hill"), "collapsed_liquefaction falls"),
        Case("liquefaction.thresholds", THRESHOLDS.assign(total_pga_gal=3000), "collapsed_liquefaction falls"),
        Case("liquefaction.piles_from_storeys", 3, "collapsed_liquefaction falls", CONCRETE),
    ],
    "composite": [
        Case("liquefaction.base_map.layers", {"sand_m": SAND.assign(sand_m=9)}, "collapsed_liquefaction rises"),
        Case("liquefaction.base_map.rules", RULES.replace(">=5", ">=1"), "collapsed_liquefaction rises"),
        Case("liquefaction.base_map.pixel_m", 125, "collapsed_liquefaction changes"),
    ],
    "boreholes": [
        Case("boreholes.edition", 2012, "boreholes.pl changes"),
        Case("boreholes.motion_type", 2, "boreholes.pl falls"),
        Case("boreholes.groundwater_depth_m", 1, "boreholes.pl rises"),
        Case("boreholes.partial_pl", 10, "thresholds.partial_pga_gal rises"),
        Case("boreholes.total_pl", 25, "thresholds.total_pga_gal rises"),
        Case("boreholes.quantile", 0.9, "thresholds.partial_pga_gal rises"),
    ],
    "recordings": [
        Case("stations.max_distance_km", 25, PGV_UP),
        Case("stations.range_km", 1, PGV_DOWN),
        Case("stations.nugget", 0.9, PGV_DOWN),
        Case("stations.fallback_vs30", 300, PGV_UP),
    ],
    "bulletin": [
        Case("stations.event", "2001-02", PGV_UP),
        Case("stations.station_list", "moved.dat", "stations.geometry changes"),
    ],
    "houses": [
        Case("method", "cabinet_office", "collapsed changes"),
        Case("shaking.magnitude", 6, "collapsed falls"),
        Case("shaking.kind", "intraslab", "collapsed falls", {"shaking.magnitude": 7}),
        Case("shaking.sigma_log10_pgv", 0.4, "collapsed rises", {"shaking.pgv_cms": 30}),
        Case("buildings.data", HOMES.assign(year_built=2010), "collapsed falls", {"buildings": {"data": HOMES}}),
        Case(
            "buildings.columns",
            {"year_built": "rebuilt"},
            "collapsed falls",
            {"buildings": {"data": HOMES.assign(rebuilt=2010)}},
        ),
        Case("buildings.values", {"structure": {"wood": "rc"}}, "collapsed falls", {"buildings": {"data": HOMES}}),
        Case(
            "buildings.crs",
            "EPSG:6678",
            "shaking.mesh_code changes",
            {"buildings": {"path": "plane.csv", "crs": PLANE, "columns": {"lon": "easting", "lat": "northing"}}},
        ),
        Case("damage.fragility", "murao_yamazaki_2000", "collapsed changes"),
        Case("conditions.season", "summer", "outbreaks falls"),
        Case("conditions.time", "night", "outbreaks falls"),
        Case("fire.method", "ogawa_2013", "burned changes"),
        Case("fire.interpolate", False, "outbreaks rises"),
        Case("fire.distance_factor", 2, "burned rises"),
        Case("fire.unknown_use_rate", 0.1, "outbreaks rises"),
        Case("conditions.wind_ms", 10, "burned rises"),
        Case("conditions.wind_from_deg", 90, "burned rises", {"conditions.wind_ms": 4, "conditions.wind_from_deg": 0}),
        Case("fire.breakers_share", 0.9, "outbreaks falls"),
        Case("fire.first_aid_share", 0.9, "outbreaks falls"),
        Case("fire.hours", 0.1, "burned falls", WINDY),
        Case("fire.ignitions", spots((20, 7)), "burned rises"),
        Case("fire.brigades", False, "burned rises", WINDY),
        Case("fire.engines", 5, "outbreaks_put_out rises"),
        Case("fire.portable_pumps", 5, "outbreaks_put_out rises"),
        Case("fire.water_sources_per_km2", 1, "outbreaks_put_out falls"),
        Case("fire.trials", 3, "burned changes", WINDY),
        Case("what_if.breakers_share", 0.9, "outbreaks falls"),
        Case("what_if.first_aid_share", 0.9, "outbreaks falls"),
        Case("casualties.method", "ogawa_2013", "deaths rises"),
        Case("casualties.injuries", "cabinet_office_2012", "injured changes"),
        Case("casualties.evening_day_share", 0.1, "occupants rises", {"buildings": HOMES.assign(day_occupants=1)}),
        Case("defaults.at_home_by_day", 0.9, "deaths rises", {"zones": ZONE}),
        Case(
            "defaults.rc_from_storeys",
            2,
            "collapsed changes",
            {"buildings": HOMES.assign(structure="non_wood"), "damage.fragility": "murao_yamazaki_2000"},
        ),
        Case("repair.wood_cost_per_m2", 20, "repair_cost rises", COSTS),
        Case("repair.non_wood_cost_per_m2", 20, "repair_cost rises", COSTS | CONCRETE),
        Case("repair.currency", "USD", "buildings.repair_prices changes", COSTS),
        Case("repair.price_year", 2021, "buildings.repair_prices changes", COSTS),
        Case("contents.currency", "USD", "buildings.contents_prices changes", FAMILIES),
        Case("contents.price_year", 2021, "buildings.contents_prices changes", FAMILIES),
        Case("contents.price_factor", 2, "contents_loss rises", FAMILIES | {"contents.price_year": 2021}),
        Case("contents.income_mix", (0, 0, 1), "contents_value rises", FAMILIES),
        Case(
            "contents.income",
            pd.DataFrame({"municipality": [13120], "low": 0, "middle": 0, "high": 1}),
            "contents_value rises",
            FAMILIES,
        ),
        Case("contents.intensity", "pgv", "contents_loss rises", FAMILIES),
        Case("contents.by_type", True, "buildings.contents_loss_tableware appears", FAMILIES),
        Case("what_if.retrofit", ALL, "collapsed falls"),
        Case("what_if.retrofit.where", {"p_collapse": ">2"}, "collapsed rises", {"what_if.retrofit": ALL}),
        Case(
            "what_if.retrofit.within", layer([shapely.box(0, 0, 30, 30)]), "collapsed rises", {"what_if.retrofit": ALL}
        ),
        Case("what_if.fireproof", ALL, "burned falls", {"fire.distance_factor": 2}),
        Case("output.units", 3, "units.collapsed appears"),
        Case("tables", {"fire.ogawa_2013": SPREAD.assign(p_spread=0.9)}, "burned rises", {"fire.method": "ogawa_2013"}),
        Case("functions", {"fire.first_aid": lambda jma_intensity, interpolate: 0 * jma_intensity}, "burned rises"),
    ],
    "sketchy": [
        Case("buildings.units", {"height_m": "ft"}, "buildings.storeys falls", {"buildings": {"data": SKETCHY}}),
        Case("defaults.stock", "census", "collapsed changes"),
        Case("defaults.storey_height_m", 2, "buildings.storeys rises"),
        Case("defaults.roof_m", 4.5, "buildings.storeys falls"),
        Case("defaults.two_storeys_from_m", 6, "buildings.storeys falls"),
        Case("defaults.storeys", 1, "buildings.storeys falls"),
        Case("defaults.wood_max_storeys", 1, "buildings.structure changes"),
        Case("defaults.wood_max_height_m", 4, "buildings.structure changes"),
        Case("defaults.wood_max_floor_area_m2", 50, "buildings.structure changes"),
        Case("defaults.structure", "rc", "collapsed falls"),
        Case("defaults.year_built", 1950, "collapsed rises"),
        Case("defaults.footprint_m2", 130, "debris_t rises"),
        Case("defaults.house_max_storeys", 1, "buildings.use changes"),
        Case("defaults.house_max_footprint_m2", 70, "buildings.use changes"),
        Case("defaults.shed_max_footprint_m2", 5, "outbreaks rises"),
        Case("points_of_interest", spots((5, 15), business="restaurant"), "outbreaks rises"),
        Case(
            "defaults.business_reach_m",
            2,
            "outbreaks falls",
            {"points_of_interest": spots((5, 15), business="restaurant")},
        ),
        Case(
            "commercial_areas",
            everywhere(),
            "buildings.use changes",
            {"buildings": SKETCHY.assign(storeys=5, height_m=16)},
        ),
    ],
    "estate": [
        Case("conditions.year", 1980, "collapsed rises"),
        Case("defaults.seed", 1, "buildings.fire_resistance changes"),
        Case("defaults.fire_resistance_method", "kato_2006", "buildings.fire_resistance changes"),
        Case("housing", pd.DataFrame({"municipality": [13120], "non_wood_share": 0.9}), "collapsed falls"),
        Case("output.publish", True, "zones.collapsed vanishes", {"zones": ZONE, "output.min_count": 50}),
        Case("output.min_count", 50, "zones.collapsed vanishes", {"zones": ZONE, "output.publish": True}),
    ],
    "zone": [
        Case("zones", ZONE.assign(households=300), "contents_loss rises"),
        Case(
            "census",
            CENSUS.assign(households=300),
            "contents_loss rises",
            {"zones": ZONE.drop(columns="households"), "census": CENSUS},
        ),
        Case("contents.floor_mix", (0, 0, 1), "contents_loss rises"),
        Case("building_counts.from_census", True, "collapsed appears"),
        Case("pipe_lengths", LENGTHS.assign(length_m=2000), "pipe_repairs rises", {"pipe_lengths": LENGTHS}),
        Case("water.lengths_include_drawn", False, "pipe_repairs rises", {"pipe_lengths": LENGTHS, "pipes": PIPES}),
        Case("water.service_length_m", 10, "zones.service_repairs rises", {"pipe_lengths": LENGTHS}),
        Case("water.service_material", "ductile_iron", "zones.service_repairs falls", {"pipe_lengths": LENGTHS}),
        Case(
            "water.minors",
            "zones",
            "pipe_repairs falls",
            {"pipes": PIPES, "shaking": {"pgv_cms": spots((0, 0), (900, 0), pgv_cms=[100, 30])}},
        ),
    ],
    "region": [
        Case("regional_loss.national_wealth", 2e15, "property_loss rises", WEALTH),
        Case("regional_loss.national_population", 2e8, "property_loss falls", WEALTH),
        Case("regional_loss.gnp", 2e14, "property_loss rises", NATION | {"regional_loss.gnp": 1e14}),
        Case("regional_loss.currency", "USD", "zones.property_prices changes", WEALTH),
        Case("regional_loss.price_year", 2021, "zones.property_prices changes", WEALTH),
        Case("regional_loss.soft_ground", 0.1, "property_loss falls"),
        Case("regional_loss.soft_below_vs30", 200, "property_loss falls"),
    ],
    "town": [
        Case("blockage.model", "tokyo_2022", "streets.p_blocked changes"),
        Case("blockage.fallen_share", 0.9, "streets.p_blocked rises", {"blockage.model": "moya_2020"}),
        Case("blockage.roadside_m", 0.5, "streets.p_blocked falls"),
        Case("blockage.min_ratio", 0.5, "streets.p_blocked_uncapped rises"),
        Case("blockage.cap", False, "streets.p_blocked rises", {"buildings": HOMES.assign(year_built=2010, storeys=3)}),
        Case("blockage.building_reach_m", 10, "streets.status changes"),
        Case("evacuation.required_width_m", 4.8, "evacuation_difficulty rises"),
        Case("evacuation.wide_street_m", 4.5, "evacuation_difficulty falls"),
        Case("evacuation.route", "best", "evacuation_difficulty falls"),
        Case("evacuation.hour", 3, "evacuation_difficulty rises", {"fire.ignitions": spots((20, 7))}),
        Case("sites", spots((170, 30)), "crossings.is_destination changes"),
        Case("evacuation.destinations", "both", "crossings.is_destination rises", PARK),
        Case("evacuation.site_reach_m", 10, "crossings.is_destination falls", PARK),
        Case("sites.encoding", "euc_jp", "sites.name changes", {"sites": {"path": "sites.csv", "encoding": "gbk"}}),
        Case("reports.max_distance_m", 10, "streets.p_passable rises", CLOSED),
        Case("what_if.widen", WIDEN["what_if.widen"], "streets.p_blocked_uncapped falls"),
        Case("what_if.widen_to_m", 10, "streets.p_blocked_uncapped falls", WIDEN),
        Case(
            "uncertainty.on_foot_width_m",
            4,
            "residents_cut_off_on_foot_mean rises",
            {"streets": STREETS.drop(2), "uncertainty.realisations": 16},
        ),
    ],
    "loose streets": [
        Case("streets.junctions", "vertices", "crossings falls"),
        Case("streets.snap_m", 0.01, "crossings.degree falls", {"streets.loose_end_m": 0}),
        Case("streets.loose_end_m", 1, "crossings.degree falls"),
    ],
    "unmeasured street": [
        Case("defaults.width_m", 6, "streets.width_m rises"),
        Case("defaults.lane_width_m", 4, "streets.width_m rises", {"streets": lines([(0, 0), (100, 0)], lanes=2)}),
        Case(
            "defaults.street_width_m",
            {"service": 9},
            "streets.width_m rises",
            {"streets": lines([(0, 0), (100, 0)], highway="service")},
        ),
        Case("defaults.width_from_gaps", False, "streets.width_m falls", GAPS),
        Case("defaults.setback_m", 1, "streets.width_m falls", GAPS),
        Case("defaults.gap_width_bounds", (0.7, 1.05), "streets.width_m falls", GAPS),
    ],
    "highway": [
        Case("highways.tall_from_storeys", 2, "highways.collapsed_tall_buildings rises"),
        Case(
            "highways.sidewalk_width_m",
            0.1,
            "highways.roadway_width_m rises",
            {"highways.data": lines([(0, 0), (100, 0)], width_m=12)},
        ),
        Case("highways.junctions", "vertices", "highways.link_id falls", {"highways.data": LOOSE}),
        Case("highways.snap_m", 0.01, "highways.link_id falls", {"highways.data": LOOSE, "highways.loose_end_m": 0}),
        Case("highways.loose_end_m", 1, "highways.link_id falls", {"highways.data": LOOSE}),
        Case("highways.pile_height_m", 4, "highways.width_after_clearing_m rises", {"highways.sidewalk_width_m": 0}),
    ],
    "bridge": [
        Case("bridges.interpolate", False, "bridges.p_major rises"),
        Case("bridges.reach_m", 5, "streets.p_bridge_closed falls"),
    ],
    "water": [
        Case("water.model", "ala_2001", "pipe_repairs changes"),
        Case("water.measure", "pga", "pipe_repairs falls", {"shaking.pga_gal": 300}),
        Case("water.default_material", "ductile_iron", "pipe_repairs falls", UNKNOWN_PIPE),
        Case("water.default_diameter_mm", 600, "pipe_repairs falls", UNKNOWN_PIPE),
        Case("water.default_ground_type", "stiff", "pipe_repairs falls"),
        Case("ground.ground_type", "valley", "pipe_repairs rises"),
        Case("water.crews", 2, "repair_days falls", {"water.crews": 1}),
        Case(
            "water.spacing_m",
            5,
            "pipe_repairs rises",
            {
                "water.spacing_m": 200,
                "ground.ground_type": layer(
                    [shapely.box(-9, -9, 20, 9), shapely.box(20, -9, 30, 9), shapely.box(30, -9, 500, 9)],
                    ground_type=["stiff", "valley", "stiff"],
                ),
            },
        ),
        Case("what_if.replace_pipes", [0], "pipe_repairs falls"),
    ],
    "supply": [
        Case("sources", spots((400, 5)), "water_nodes.p_cut_off changes"),
        Case("hydrants", spots((50, 1)), "water_nodes.p_cut_off rises"),
        Case("valves", spots((50, 1)), "water_nodes.p_cut_off changes"),
        Case("water.reach_m", 6, "water_nodes.p_cut_off falls", {"hydrants": spots((50, 8))}),
        Case("water.snap_m", 0.01, "water_nodes.p_cut_off changes"),
        Case("water.break_share", 0.2, "water_nodes.p_cut_off falls"),
    ],
    "meshed supply": [
        Case("water.draws", 256, "water_nodes.p_cut_off changes"),
        Case("water.seed", 1, "water_nodes.p_cut_off changes"),
    ],
    "ranked pipes": [
        Case("pipes", PIPES.assign(material="ductile_iron"), "pipe_repairs falls"),
        *(
            Case(f"water.weights.{part}", 2, f"pipes.score_{part} rises")
            for part in ("vulnerability", "age", "importance", "building_damage", "street_blockage")
        ),
    ],
    "portfolio": [
        Case("portfolio.roll", ROLL.assign(value=2000), "portfolio_losses.loss rises"),
        Case("portfolio.towns", points([(174.8, -41.3)], town="A", housing_value=900), "portfolio_losses.loss rises"),
        Case("portfolio.currency", "USD", "portfolio_losses.prices changes"),
        Case("portfolio.price_year", 1980, "portfolio_losses.prices changes"),
        Case("portfolio.price_index", {1980: 100, 1983: 150}, "portfolio_losses.loss rises"),
        Case("portfolio.microzones", {"1": 1}, f"{MMI} rises"),
        Case("portfolio.unknown_class", "leave_out", "portfolio_losses.loss falls"),
        Case("portfolio.contents", "none", "portfolio_losses.loss falls"),
        Case(
            "portfolio.curves",
            gq.models.catalogue()["damage_cost.birss_1985"].table().eval("mean = mean / 2"),
            "portfolio_losses.loss falls",
        ),
        Case("portfolio.events.0.name", "great", "portfolio.loss_great appears"),
        Case("portfolio.events.0.magnitude", 7.5, f"{MMI} rises"),
        Case("portfolio.events.0.lon", 174, f"{MMI} falls"),
        Case("portfolio.events.0.lat", -42, f"{MMI} falls"),
        Case("portfolio.events.0.depth_km", 50, f"{MMI} falls"),
        Case("portfolio.events.0.fault", FAULT | {"lon": 174.8, "lat": -41.2}, f"{MMI} rises"),
        Case("portfolio.events.0.kind", "volcanic", f"{MMI} falls"),
        Case("portfolio.events.0.rake_deg", 90, f"{MMI} rises"),
        Case("portfolio.events.0.model", "allen_2012", f"{MMI} changes"),
    ],
    "ellipses": [
        Case("portfolio.events.0.ellipses.0.mmi", 10, f"{MMI} rises"),
        Case("portfolio.events.0.ellipses.0.major_km", 25, f"{MMI} falls"),
        Case("portfolio.events.0.ellipses.0.minor_km", 5, f"{MMI} falls"),
        Case("portfolio.events.0.azimuth_deg", 90, f"{MMI} falls"),
        Case("portfolio.events.0.interpolate", True, f"{MMI} rises", {"portfolio.events.0.azimuth_deg": 90}),
        Case(
            "portfolio.events.0.isoseismals",
            layer([shapely.box(170, -45, 179, -39)], "EPSG:4326", mmi=9),
            f"{MMI} rises",
            {"portfolio.events": [{"isoseismals": layer([shapely.box(170, -45, 179, -39)], "EPSG:4326", mmi=7)}]},
        ),
    ],
    "site": [
        Case("return_periods.lon", 176, f"{RATE} falls"),
        Case("return_periods.lat", -40, f"{RATE} falls"),
        Case("return_periods.sources", SOURCE.assign(rate_per_year=4), f"{RATE} rises"),
        Case("return_periods.intensities", (7, 8), f"{RATE} falls"),
        Case("return_periods.model", "allen_2012", f"{RATE} changes"),
        Case("return_periods.kind", "volcanic", f"{RATE} falls"),
        Case("return_periods.rake_deg", 90, f"{RATE} rises"),
        Case("return_periods.scatter", False, f"{RATE} changes"),
    ],
    "ensemble": [
        Case("uncertainty.realisations", 6, "realisations.deaths changes"),
        Case("uncertainty.seed", 2, "realisations.contents_loss changes"),
        Case("uncertainty.ground_motion", False, "contents_loss_se falls"),
        Case("uncertainty.model_error", False, "realisations.deaths changes"),
        Case("uncertainty.range_km", 0.5, "realisations.contents_loss changes"),
        Case("uncertainty.nugget", 0.9, "realisations.contents_loss changes"),
        Case("uncertainty.sigma_log10_pgv", 0.01, "contents_loss_se falls"),
    ],
    "annual": [
        Case("annual_risk.earthquakes", CATALOGUE.assign(rate_per_year=0.02), "annual_collapsed rises"),
        Case("annual_risk.point_source", True, "annual_collapsed falls"),
        Case("annual_risk.realisations", 4, "annual_collapsed changes"),
        Case(
            "annual_risk.hazard_map",
            "worse.csv",
            "annual_collapsed rises",
            {"annual_risk": {"hazard_map": "hazard.csv"}},
        ),
    ],
    "retrofits": [
        Case("priorities.budget", 3, "programme.cost rises"),
        Case("priorities.cost_each", 0.9, "programme.cost falls"),
        Case("priorities.cost_per_m2", 0.001, "programme.cost changes"),
        Case("priorities.currency", "USD", "summary.unit changes"),
        Case("priorities.price_year", 2021, "summary.unit changes"),
        Case(
            "priorities.strategy",
            "oldest_first",
            "programme.geometry changes",
            {"buildings": HOMES.assign(year_built=[1950, 1951, 1960, 1961], residents=[1, 1, 9, 9])},
        ),
    ],
    "widenings": [
        Case("priorities.goal", "deaths", "programme.geometry changes"),
        Case("priorities.cost_per_m", 1, "programme.cost rises"),
        Case("priorities.widen_to_m", 8, "programme.cost rises", {"priorities.cost_per_m2": 1}),
    ],
}

# Keys that choose how the work is done, and must change no figure.
NEUTRAL = {"version": 1, "cache": "cache", "evacuation.engine": "networkx"}
