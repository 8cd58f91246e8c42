"""The layers of borehole logs: their depths, the stresses in them, and the acceleration at which each liquefies.

FL is a layer's factor of safety against liquefaction. It is judged by the Japan Road Association's method.
"""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, ObjectArray, floats
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.errors import InputError
from geoquake.hazard import _messages as messages
from geoquake.models import soil

# The method judges alluvium within these limits. Soil with more fines counts only if it is no more plastic than this.
JUDGED_DEPTH_M = 20.0
DEEPEST_WATER_M = 10
_MOST_FINES_PCT = 35
_MOST_PLASTICITY_INDEX = 15
_MOST_D50_MM = 10
_MOST_D10_MM = 1

DEPTH_TOLERANCE_M = 1e-6
"""Depths that differ by less than this are the same."""
_BELOW_LAST_TEST_M = 0.5
_WATER_KN_M3 = 9.8
_LEAST_STRESS_KPA = 1e-3
# Stand-ins: soil above the water is this much lighter, and soil of no known name has these properties.
_LIGHTER_WHEN_DRY_KN_M3 = 2.0
_UNNAMED_SOIL = {"d50_mm": 0.25, "unit_weight_kn_m3": 18.0}


def stacked_layers(rows: pd.DataFrame, origin: str) -> pd.DataFrame:
    """The layers of each ``hole`` from the top down, all with ``top_m`` and ``bottom_m``.

    A test with no top and bottom stands for half the way to its neighbours. A row with no depth at all is dropped.
    ``above_m`` is the bottom of the layer above, which is higher than ``top_m`` where the log has a gap.
    """
    middle = (rows["top_m"].fillna(rows["bottom_m"]) + rows["bottom_m"]) / 2
    layers = rows.assign(order=rows["depth_m"].fillna(middle))
    layers = layers.dropna(subset="order").sort_values(["hole", "order"], kind="stable")

    by_hole = layers.groupby("hole")
    next_top = by_hole["top_m"].shift(-1)
    halfway_to_next = (layers["order"] + by_hole["order"].shift(-1)) / 2
    below_last = layers["order"] + _BELOW_LAST_TEST_M
    bottom = layers["bottom_m"].fillna(next_top).fillna(halfway_to_next).fillna(below_last)
    above = bottom.groupby(layers["hole"]).shift().fillna(0)
    layers = layers.assign(top_m=layers["top_m"].fillna(above), bottom_m=bottom, above_m=above)

    overlaps = layers["top_m"] < above - DEPTH_TOLERANCE_M
    if overlaps.any():
        first = layers[overlaps].iloc[0]
        raise InputError(f'{origin}: two layers of "{first["borehole_id"]}" overlap at {first["top_m"]:g} m.')
    return layers


def _typical_properties(layers: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """The properties that go with each layer's class of soil, for use where its log lacks them."""
    # With no soil named, the model only gives blank columns, and is not recorded as used.
    properties_of = soil.typical_properties
    if layers["soil"].notna().any():
        properties_of = ledger.use(soil.typical_properties)
    typical = pd.DataFrame(properties_of(soil=layers["soil"].to_numpy()), layers.index)
    for column in typical.columns:
        blanks = layers[column].isna().sum()
        if blanks:
            count = Count(blanks, messages.BOREHOLE_LAYER)
            ledger.assume(messages.TYPICAL_SOIL_PROPERTY(column=column, layers=count))
    return typical.fillna(_UNNAMED_SOIL)


def _total_stress_kpa(
    layers: pd.DataFrame, typical_weight: pd.Series, depth_m: FloatArray, water_m: FloatArray
) -> FloatArray:
    """The weight of all the soil over a depth in each layer."""
    logged_weight = layers["unit_weight_kn_m3"]
    unit_weight = floats(logged_weight.fillna(typical_weight))
    # A logged weight holds above the water too. A typical one is that of wet soil.
    lighter_when_dry = np.where(logged_weight.isna(), _LIGHTER_WHEN_DRY_KN_M3, 0.0)
    # A gap between two layers weighs what the lower one does.
    start_m = floats(layers["above_m"])

    def weight_down_to(level_m: FloatArray) -> FloatArray:
        dry_m = np.clip(np.minimum(level_m, water_m) - start_m, 0, None)
        return floats(unit_weight * (level_m - start_m) - lighter_when_dry * dry_m)

    whole_layer = pd.Series(weight_down_to(floats(layers["bottom_m"])), layers.index)
    layers_above = whole_layer.groupby(layers["hole"]).cumsum() - whole_layer
    return floats(layers_above) + weight_down_to(depth_m)


def with_stresses(layers: pd.DataFrame, water_m: FloatArray, ledger: Ledger) -> pd.DataFrame:
    """The layers with their blanks filled, the part of each that is judged, and the stresses there.

    ``water_m`` is the depth of the groundwater at each layer. The part below it, and above 20 m, is judged. It starts
    at ``judged_top_m``, is ``judged_m`` thick, and has its stresses worked out at ``judged_at_m``.
    """
    typical = _typical_properties(layers, ledger)
    wet_top = np.maximum(floats(layers["top_m"]), water_m)
    judged_top = np.clip(wet_top, 0, JUDGED_DEPTH_M)
    judged_bottom = np.minimum(floats(layers["bottom_m"]), JUDGED_DEPTH_M)

    # A layer is judged as near to its test as that part allows, or with no test, in the middle of the part.
    test_depth = floats(layers["depth_m"])
    depth = np.where(np.isnan(test_depth), (judged_top + judged_bottom) / 2, test_depth)
    depth = np.where(judged_bottom > judged_top, np.clip(depth, judged_top, judged_bottom), np.nan)

    total_stress = _total_stress_kpa(layers, typical["unit_weight_kn_m3"], depth, water_m)
    pore_pressure = _WATER_KN_M3 * (depth - water_m)
    return layers.fillna(typical).assign(
        judged_top_m=judged_top,
        judged_m=np.maximum(judged_bottom - judged_top, 0),
        judged_at_m=depth,
        total_stress_kpa=total_stress,
        effective_stress_kpa=np.maximum(total_stress - pore_pressure, _LEAST_STRESS_KPA),
    )


def layer_status(layers: pd.DataFrame, water_m: FloatArray) -> ObjectArray:
    """The first reason for which each layer has no FL, or ok. ``layers`` are as `with_stresses` gives them."""
    has_low_plasticity = layers["plasticity_index"] <= _MOST_PLASTICITY_INDEX
    reasons = {
        "no water level": np.isnan(water_m),
        "below 20 m": layers["top_m"] >= JUDGED_DEPTH_M,
        "above the water": layers["judged_m"] <= 0,
        "water below 10 m": water_m > DEEPEST_WATER_M,
        "not alluvium": layers["alluvium"] == 0,
        "too fine": (layers["fines_pct"] > _MOST_FINES_PCT) & ~has_low_plasticity,
        "too coarse": (layers["d50_mm"] > _MOST_D50_MM) | (layers["d10_mm"] > _MOST_D10_MM),
        "soil unknown": layers["fines_pct"].isna(),
        "no N value": layers["n_value"].isna(),
    }
    conditions = [np.asarray(applies, dtype=bool) for applies in reasons.values()]
    names = [np.array(reason) for reason in reasons]
    return np.select(conditions, names, "ok").astype(object)


def critical_pga_gal(layers: pd.DataFrame, edition: int, motion_type: int, ledger: Ledger) -> FloatArray:
    """The acceleration at the surface at which each layer's FL is 1; NaN if its ``status`` is not ok."""
    safety_factor = ledger.use(getattr(soil, f"road_association_{edition}"))
    # FL is inversely proportional to the acceleration, so its value at 1 gal is the acceleration at which it is 1.
    fl_at_one_gal = safety_factor(
        pga_gal=1.0,
        depth_m=floats(layers["judged_at_m"]),
        total_stress_kpa=floats(layers["total_stress_kpa"]),
        effective_stress_kpa=floats(layers["effective_stress_kpa"]),
        n_value=floats(layers["n_value"]),
        fines_pct=floats(layers["fines_pct"]),
        d50_mm=floats(layers["d50_mm"]),
        motion_type=motion_type,
    )
    if layers["alluvium"].isna().any():
        ledger.assume(messages.UNKNOWN_AGE())
    return floats(np.where(layers["status"] == "ok", fl_at_one_gal, np.nan))
