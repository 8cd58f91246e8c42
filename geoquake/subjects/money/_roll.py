"""A valuation roll and its towns, read as values by class of building."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, take
from geoquake._folding import key, plain
from geoquake._ledger import Ledger
from geoquake._notes import Count, Figure, Span, term
from geoquake._notes.messages import BUILDING
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.io._columns.conversion import as_text
from geoquake.io._columns.schema import read_columns
from geoquake.io._layers.geometry import POSITION_COLUMNS, has_positions, located
from geoquake.io._layers.layer import check_keys, load, read_raw
from geoquake.io._layers.source import Layer, Raw
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money._columns import CLASSES, ROLL, TOWNS

UnknownClass = Literal[
    "mix", "leave_out", "house", "masonry", "concrete_to_1935", "concrete_1936_1977", "concrete_from_1978"
]
# The columns with the share of a row's value that is in each class.
SHARE_COLUMNS = [f"share_{name}" for name in CLASSES]
# What each named microzone adds to the MMI.
_INCREMENTS = {"basement_rock": -1.0, "compact_sediment": 0.0, "high_porosity_sediment": 1.0, "deep_alluvium": 2.0}
# The years of the middle one of the three classes of concrete.
_MIDDLE_CLASS_FROM = 1936
_MIDDLE_CLASS_TO = 1977


@dataclass(frozen=True)
class RollSettings:
    """Those settings of a `geoquake.Portfolio` that say how to read its roll and its towns."""

    microzones: Mapping[str, float]
    price_index: Mapping[int, float]
    price_year: int | str | None
    unknown_class: UnknownClass


def _at_price_year(
    value: pd.Series, valuation_year: pd.Series, settings: RollSettings, origin: str, ledger: Ledger
) -> pd.Series:
    """Values brought from their year of valuation to the prices of ``price_year``. One with no year stays as it is."""
    is_of_other_year = valuation_year.notna() & value.notna() & (valuation_year != settings.price_year)
    if not is_of_other_year.any():
        return value
    price_index: dict[Any, float] = dict(settings.price_index)
    years_needed = {*map(int, valuation_year[is_of_other_year]), settings.price_year}
    years_absent = years_needed - set(price_index)
    if years_absent:
        raise InputError(
            f"{origin} has values of other years. [portfolio] needs a price_year, and a price_index for "
            f"{sorted(years_absent, key=str)}."
        )
    ledger.assume(messages.VALUES_INDEXED(file=origin, year=str(settings.price_year)))
    factor = price_index[settings.price_year] / valuation_year.map(price_index)
    return value * factor.where(is_of_other_year, 1)


def _possible_classes(values: pd.DataFrame) -> BoolArray:
    """A row for each building and a column for each of `CLASSES`: whether what is known of it allows that class."""
    material = values["material"]
    year = values["year_built"]
    any_material = material.isna()
    any_year = year.isna()
    may_be_concrete = any_material | (material == "concrete")
    by_material_and_year = np.column_stack(
        [
            any_material | (material == "wood"),
            any_material | (material == "masonry"),
            may_be_concrete & (any_year | (year < _MIDDLE_CLASS_FROM)),
            may_be_concrete & (any_year | year.between(_MIDDLE_CLASS_FROM, _MIDDLE_CLASS_TO)),
            may_be_concrete & (any_year | (year > _MIDDLE_CLASS_TO)),
        ]
    )

    is_unclassed_house = values["building_class"].isna() & (values["is_house"] == 1)
    stated_class = values["building_class"].mask(is_unclassed_house, "house")
    is_stated = stated_class.notna().to_numpy()[:, np.newaxis]
    as_stated = stated_class.to_numpy()[:, np.newaxis] == np.array(CLASSES)
    return np.where(is_stated, as_stated, by_material_and_year)


def _mixed_like_town(possible: BoolArray, known_value: FloatArray, town: pd.Series) -> FloatArray:
    """Weights for each building's possible classes, in the proportions of the value whose class is known.

    Those of its town come first; where they say nothing, those of the whole roll; and failing that, even ones.
    """
    by_class = pd.DataFrame(possible * known_value[:, np.newaxis])
    of_roll = floats(by_class.sum())
    of_town = floats(by_class.groupby(town.fillna("").to_numpy()).transform("sum"))
    weights = possible.astype(float)
    for mix in (of_roll, of_town):
        offered = possible * mix
        weights = np.where(offered.sum(axis=1, keepdims=True) > 0, offered, weights)
    return weights


def _warn_of_unknown_classes(is_known: BoolArray, value: FloatArray, treatment: UnknownClass, ledger: Ledger) -> None:
    is_unknown = ~is_known & (value > 0)
    if not is_unknown.any():
        return
    outcome: Figure
    if treatment == "mix":
        outcome = messages.SPREAD_OVER_CLASSES
    elif treatment == "leave_out":
        outcome = messages.LEFT_OUT
    else:
        outcome = messages.TAKEN_AS_CLASS(building_class=term(treatment))
    buildings = Count(is_unknown.sum(), BUILDING)
    share = Span.of(value[is_unknown].sum() / np.nansum(value), ".0%")
    ledger.warn(messages.CLASS_UNKNOWN(buildings=buildings, share=share, outcome=outcome))


def _class_shares(
    values: pd.DataFrame, value: FloatArray, treatment: UnknownClass, ledger: Ledger
) -> tuple[FloatArray, BoolArray]:
    """Each building's share in each class (NaN if it is left out), and whether its class is known."""
    possible = _possible_classes(values)
    is_known = possible.sum(axis=1) == 1
    if treatment == "mix":
        known_value = np.where(is_known, np.nan_to_num(value), 0)
        weights = _mixed_like_town(possible, known_value, values["town"])
    else:
        weights = possible.astype(float)
        weights[~is_known] = np.nan if treatment == "leave_out" else np.array(CLASSES) == treatment
    _warn_of_unknown_classes(is_known, value, treatment, ledger)
    return weights / weights.sum(axis=1, keepdims=True), is_known


def _microzone_key(name: Any) -> str:
    return plain(as_text(name)).replace(" ", "_")


def _increments(values: pd.DataFrame, microzones: Mapping[str, float], origin: str) -> pd.Series:
    """What each building's ground adds to the MMI: its own ``mmi_increment``, or else that of its microzone."""
    named = {**_INCREMENTS, **microzones}
    increment_of = {_microzone_key(name): increment for name, increment in named.items()}
    microzone = values["microzone"].map(_microzone_key, na_action="ignore")
    needed = microzone[values["mmi_increment"].isna()].dropna()
    absent = set(needed) - set(increment_of)
    if absent:
        raise InputError(
            f'{origin}: the microzone "{min(absent)}" has no increment. Give it under [portfolio.microzones].'
        )
    return values["mmi_increment"].fillna(microzone.map(increment_of).astype(float))


def _rows_of_towns(towns: pd.DataFrame, names: pd.Series) -> IntArray:
    """The row of the town of each name, however that is cased and spaced; -1 if there is none."""
    codes, distinct_names = pd.factorize(names)
    town_keys = pd.Index(towns["town"].map(key))
    rows = town_keys.get_indexer(pd.Index([key(name) for name in distinct_names]))
    return ints(take(rows, ints(codes), -1))


def _as_towns_spell(names: pd.Series, towns: pd.DataFrame, town_row: IntArray) -> pd.Series:
    """Names of towns as the table of towns spells them. One that has no row there stays as it is."""
    spelt = take(towns["town"].to_numpy(dtype=object), town_row, None)
    return names.where(town_row < 0, spelt)


def read_towns(spec: Layer, settings: RollSettings, ledger: Ledger) -> pd.DataFrame:
    """The standard columns of ``[portfolio.towns]``, with ``lon`` and ``lat`` and with values at the price year."""
    layer = load(spec, TOWNS, ledger)
    origin = layer.raw.origin
    lon, lat = centres(move(layer.geometry, layer.frame.crs, LONLAT))
    towns = layer.values.assign(lon=lon, lat=lat)
    is_faulty = towns["town"].isna() | towns["town"].map(key).duplicated() | np.isnan(lon)
    if is_faulty.any():
        first = layer.raw.rows[is_faulty][0]
        raise InputError(f"{origin}, row {first}: each town needs a position, and a name of its own.")

    model_row = _rows_of_towns(towns, towns["model_town"])
    towns["model_town"] = _as_towns_spell(towns["model_town"], towns, model_row)
    for name in ("housing_value", "building_value"):
        towns[name] = _at_price_year(towns[name], towns["valuation_year"], settings, origin, ledger)
    return towns


def _placed(raw: Raw, spec: Layer, values: pd.DataFrame, towns: pd.DataFrame | None, ledger: Ledger) -> pd.DataFrame:
    """The roll's standard columns with ``lon`` and ``lat``: each building's own, or else those of its town."""
    lon, lat = np.full((2, len(values)), np.nan)
    if has_positions(raw, spec):
        frame = located(raw, spec, "portfolio", ledger)
        lon, lat = centres(move(frame.geometry.to_numpy(), frame.crs, LONLAT))
    if towns is not None:
        names = values["town"]
        if len(towns) == 1:
            # A building that names no town can only be in this one.
            names = names.fillna(towns["town"].iloc[0])
        town_row = _rows_of_towns(towns, names)
        values = values.assign(town=_as_towns_spell(values["town"], towns, town_row))
        lon = np.where(np.isnan(lon), take(towns["lon"], town_row), lon)
        lat = np.where(np.isnan(lat), take(towns["lat"], town_row), lat)
    if np.isnan(lon).all():
        raise InputError(
            f"{raw.origin} has no positions. Give it lon and lat, or a town that [portfolio.towns] places."
        )
    return values.assign(lon=lon, lat=lat)


def _value_of_buildings(values: pd.DataFrame, settings: RollSettings, origin: str, ledger: Ledger) -> pd.Series:
    """The value of each building without its land, at the price year."""
    value = values["value"].fillna(values["capital_value"] - values["land_value"])
    if value.isna().all():
        raise InputError(f"{origin} needs a column value, or capital_value and land_value.")
    return _at_price_year(value, values["valuation_year"], settings, origin, ledger)


def read_roll(
    spec: Layer, towns: pd.DataFrame | None, settings: RollSettings, ledger: Ledger
) -> tuple[Raw, pd.DataFrame]:
    """Read a valuation roll. ``towns``, from `read_towns`, place the buildings that have no position.

    Returns
    -------
    The rows as they were found, and the same rows with the columns of `Holdings.table`.
    """
    check_keys(spec, "portfolio", (*ROLL.columns, *POSITION_COLUMNS))
    raw = read_raw(spec, ROLL, ledger)
    values, _ = read_columns(raw, spec, "portfolio", ROLL.columns, lenient=False, ledger=ledger)
    values = _placed(raw, spec, values, towns, ledger)
    value = _value_of_buildings(values, settings, raw.origin, ledger)

    reasons_to_leave_out = {
        "government": values["government"] == 1,
        "no value": value.isna(),
        "land worth more than the whole": value < 0,
        "no position": values["lon"].isna(),
    }
    status = np.select(list(reasons_to_leave_out.values()), list(reasons_to_leave_out), "ok")
    insured_value = floats(value.where(status == "ok"))
    shares, has_class = _class_shares(values, insured_value, settings.unknown_class, ledger)
    status = np.where((status == "ok") & np.isnan(shares[:, 0]), "class unknown", status)

    largest_class = np.array(CLASSES, dtype=object)[np.nan_to_num(shares).argmax(axis=1)]
    is_house = (values["is_house"] == 1) | (values["building_class"] == "house")
    increment = _increments(values, settings.microzones, raw.origin)
    table = pd.DataFrame(shares, columns=SHARE_COLUMNS).assign(
        part="roll",
        town=values["town"],
        category=np.where(is_house, "houses", "other_buildings"),
        value=value,
        lon=values["lon"],
        lat=values["lat"],
        building_class=np.where(has_class, largest_class, np.array(None)),
        # Houses take no increment for their ground.
        mmi_increment=increment.mask(is_house),
        status=status,
        estimated=estimated_column({"building_class": ~has_class & (status == "ok")}),
    )
    return raw, table
