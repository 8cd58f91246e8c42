"""What result columns are called on maps and in QGIS, with their units."""

import pandas as pd

TITLES = {
    "jma_intensity": "JMA intensity",
    "jma_class": "JMA intensity class",
    "pgv_cms": "PGV (cm/s)",
    "pga_gal": "PGA (gal)",
    "mmi": "Modified Mercalli intensity",
    "vs30": "Vs30 (m/s)",
    "sigma_log10_vs30": "Error of log10 Vs30",
    "liquefaction": "Liquefaction",
    "p_liquefaction": "Liquefied share of the ground",
    "pl": "Liquefaction potential index PL",
    "residual_pgv": "log10 of recorded over predicted PGV",
    "p_collapse": "Probability of total collapse",
    "p_half_or_worse": "Probability of half collapse or worse",
    "p_fall_down": "Probability of falling down",
    "p_furniture_falls": "Probability that furniture falls",
    "p_collapse_official": "Probability of total collapse, by the official method",
    "p_collapse_best_estimate": "Probability of total collapse, by the best estimate",
    "p_outbreak": "Probability that a fire starts",
    "p_destroyed": "Probability of collapse or burning",
    "p_fire": "Probability that any building burns",
    "collapsed": "Totally collapsed buildings",
    "half_collapsed": "Half-collapsed buildings",
    "homes": "Homes",
    "homes_collapsed": "Totally collapsed homes",
    "homes_half_collapsed": "Half-collapsed homes",
    "collapsed_official": "Totally collapsed buildings, by the official method",
    "collapsed_best_estimate": "Totally collapsed buildings, by the best estimate",
    "p_burn": "Probability of burning",
    "burned": "Burned buildings",
    "deaths": "Deaths",
    "deaths_official": "Deaths, by the official method",
    "deaths_best_estimate": "Deaths, by the best estimate",
    "injured": "Injured people",
    "evacuees": "Evacuees",
    "blocked_width_pct": "Roadway blocked by debris (%)",
    "p_major": "Probability that the bridge falls",
    "repair_rate_per_km": "Pipe repairs per km",
    "p_cut_off": "Probability of being cut off from water",
    "retrofit_rank": "Retrofit rank",
    "people_without_water": "People without water the next day",
    "contents_loss": "Household contents lost",
    "repair_cost": "Repair of buildings",
    "property_loss": "All property lost",
    "rank": "Rank in the programme",
    "p_reach_any": "Probability of getting out, any route",
    "p_blocked": "Probability of blockage by debris",
    "p_passable": "Probability of being passable",
    "p_reach_shortest": "Probability of getting out, shortest route",
    "p_reach_best": "Probability of getting out, best route",
    "evacuation_difficulty": "Evacuation difficulty",
    "estimated": "Attributes that were estimated",
}
_UNITS = {"m": "m", "m2": "m²", "m3": "m³", "km": "km", "mm": "mm", "t": "t", "gal": "gal", "cms": "cm/s", "pct": "%"}
_STATISTICS = {
    "mean": "mean",
    "se": "sampling error",
    "p05": "5 % value",
    "p50": "50 % value",
    "p95": "95 % value",
    "change": "change",
}


def title_of(column: str, layer: pd.DataFrame) -> str:
    """A column's title, with its unit or its prices. One that geoquake knows nothing of keeps its name."""
    stem, _, last = column.rpartition("_")
    if last in _STATISTICS and (title := title_of(stem, layer)) != stem:
        return f"{title}: {_STATISTICS[last]}"
    title = TITLES.get(column, column)
    if title == column and stem and last in _UNITS and not stem.endswith("_per"):
        title = f"{stem.replace('_', ' ').capitalize()} ({_UNITS[last]})"
    kind = column.removeprefix("annual_").partition("_")[0]
    prices = "prices" if kind in ("loss", "cost", "spent") else f"{kind}_prices"
    if prices in layer and len(layer) and not any(word in column for word in ("ratio", "prices", "rate")):
        stand_in = "curves" in layer and layer["curves"].iloc[0] == "stand-in"
        return f"{title} ({layer[prices].iloc[0]}{'; stand-in curves' * stand_in})"
    return title


def alias_of(column: str, layer: pd.DataFrame) -> str:
    """As a field's name in a table, where a probability needs its scale."""
    title = title_of(column, layer)
    if column.startswith(("p_", "evacuation_difficulty")):
        return f"{title} (0 to 1)"
    return f"{title} (people)" if column in ("deaths", "evacuees", "residents", "occupants", "population") else title
