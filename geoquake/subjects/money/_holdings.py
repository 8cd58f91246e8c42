"""An insured portfolio as values by building class: a valuation roll, towns' housing, and towns with no roll."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, floats, ints, take
from geoquake._folding import key, plain
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.io._columns.schema import as_text, read_columns
from geoquake.io._layers.geometry import POSITION_COLUMNS, has_positions, located
from geoquake.io._layers.layer import check_keys, load, read_raw, safe_names
from geoquake.io._layers.source import Layer, Raw
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects.money._columns import CLASSES, ROLL, TOWNS

INCREMENTS = {"basement_rock": -1.0, "compact_sediment": 0.0, "high_porosity_sediment": 1.0, "deep_alluvium": 2.0}
UnknownClass = Literal[
    "mix", "leave_out", "house", "masonry", "concrete_to_1935", "concrete_1936_1977", "concrete_from_1978"
]
_WEIGHTS = [f"share_{name}" for name in CLASSES]


@dataclass(frozen=True)
class Terms:
    """How to read a roll. See `geoquake.Portfolio`."""

    microzones: Mapping[str, float]
    price_index: Mapping[int, float]
    price_year: int | str | None
    unknown_class: str


def _indexed(value: pd.Series, year: pd.Series, terms: Terms, origin: str, ledger: Ledger) -> pd.Series:
    """Values at the prices of ``price_year``."""
    dated = year.notna() & value.notna() & (year != terms.price_year)
    if not dated.any():
        return value
    needed: set[Any] = {*map(int, year[dated]), terms.price_year}
    if absent := needed - set(terms.price_index):
        raise InputError(
            f"{origin} has values of other years. [portfolio] needs a price_year, and a price_index for "
            f"{sorted(absent, key=str)}."
        )
    ledger.assume(f"{origin}: values are brought to {terms.price_year} by price_index.")
    index: dict[Any, float] = dict(terms.price_index)
    return value * (index[terms.price_year] / year.map(index)).where(dated, 1)


def _possible_classes(values: pd.DataFrame) -> np.typing.NDArray[np.bool_]:
    """For each building, the classes that what is known of it allows."""
    material, year = values["material"], values["year_built"]
    concrete = material.isna() | (material == "concrete")
    allowed = np.column_stack(
        [
            material.isna() | (material == "wood"),
            material.isna() | (material == "masonry"),
            concrete & ~(year >= 1936),
            concrete & ~(year < 1936) & ~(year > 1977),
            concrete & ~(year <= 1977),
        ]
    )
    stated = values["building_class"].mask(values["building_class"].isna() & (values["is_house"] == 1), "house")
    return np.where(
        stated.notna().to_numpy()[:, np.newaxis], stated.to_numpy()[:, np.newaxis] == np.array(CLASSES), allowed
    )


def _class_shares(values: pd.DataFrame, value: FloatArray, terms: Terms, ledger: Ledger) -> tuple[FloatArray, Any]:
    """Each building's share in each class, and whether its class is known."""
    allowed = _possible_classes(values)
    known = allowed.sum(axis=1) == 1
    shares = allowed.astype(float)
    if terms.unknown_class == "mix":
        seen = pd.DataFrame(allowed * (known * np.nan_to_num(value))[:, np.newaxis])
        # The town's own mix first; where that says nothing, the whole roll's; and failing that, even shares.
        town = floats(seen.groupby(values["town"].fillna("").to_numpy()).transform("sum"))
        for weights in (floats(seen.sum()), town):
            shares = np.where((allowed * weights).sum(axis=1, keepdims=True) > 0, allowed * weights, shares)
    else:
        shares[~known] = np.array(CLASSES) == terms.unknown_class if terms.unknown_class != "leave_out" else np.nan
    if (open_ := ~known & (value > 0)).any():
        how = {
            "mix": "spread over the classes that they could be, as the known value of their town is",
            "leave_out": "left out",
        }
        ledger.warn(
            f"The class of {counted(open_.sum(), 'building')} on the roll is unknown, "
            f"{value[open_].sum() / np.nansum(value):.0%} of "
            f"its value. They are {how.get(terms.unknown_class, f'taken as {terms.unknown_class}')} (unknown_class)."
        )
    return shares / shares.sum(axis=1, keepdims=True), known


def _increments(values: pd.DataFrame, terms: Terms, origin: str) -> pd.Series:
    known = {plain(name).replace(" ", "_"): step for name, step in (INCREMENTS | dict(terms.microzones)).items()}
    zones = values["microzone"].map(lambda name: plain(as_text(name)).replace(" ", "_"), na_action="ignore")
    if absent := set(zones[values["mmi_increment"].isna()].dropna()) - set(known):
        raise InputError(
            f'{origin}: the microzone "{min(absent)}" has no increment. Give it under [portfolio.microzones].'
        )
    return values["mmi_increment"].fillna(zones.map(known).astype(float))


def _rows_of_towns(towns: pd.DataFrame, names: pd.Series) -> IntArray:
    """The row of the town of each name, however that is cased and spaced; -1 if there is none."""
    codes, written = pd.factorize(names)
    return ints(take(pd.Index(towns["town"].map(key)).get_indexer(list(map(key, written))), ints(codes), -1))


def _roll(spec: Layer, towns: pd.DataFrame | None, terms: Terms, ledger: Ledger) -> tuple[Raw, pd.DataFrame]:
    check_keys(spec, "portfolio", (*ROLL.columns, *POSITION_COLUMNS))
    raw = read_raw(spec, ROLL, ledger)
    values = read_columns(raw, spec, "portfolio", ROLL.columns, False, ledger)[0]
    lon, lat = np.full((2, len(values)), np.nan)
    if has_positions(raw, spec):
        frame = located(raw, spec, "portfolio", ledger)
        lon, lat = centres(move(frame.geometry.to_numpy(), frame.crs, LONLAT))
    if towns is not None:
        names = values["town"].fillna(towns["town"].iloc[0]) if len(towns) == 1 else values["town"]
        town = _rows_of_towns(towns, names)
        values["town"] = values["town"].where(town < 0, take(towns["town"].to_numpy(dtype=object), town, None))
        lon, lat = (np.where(np.isnan(own), take(towns[axis], town), own) for own, axis in ((lon, "lon"), (lat, "lat")))
    if np.isnan(lon).all():
        raise InputError(
            f"{raw.origin} has no positions. Give it lon and lat, or a town that [portfolio.towns] places."
        )
    value = values["value"].fillna(values["capital_value"] - values["land_value"])
    if value.isna().all():
        raise InputError(f"{raw.origin} needs a column value, or capital_value and land_value.")
    value = _indexed(value, values["valuation_year"], terms, raw.origin, ledger)
    status = np.select(
        [values["government"] == 1, value.isna(), value < 0, np.isnan(lon)],
        ["government", "no value", "land worth more than the whole", "no position"],
        "ok",
    )
    shares, known = _class_shares(values, floats(value.where(status == "ok")), terms, ledger)
    status = np.where((status == "ok") & np.isnan(shares[:, 0]), "class unknown", status)
    house = (values["is_house"] == 1) | (values["building_class"] == "house")
    table = pd.DataFrame(shares, columns=_WEIGHTS).assign(
        part="roll",
        town=values["town"],
        category=np.where(house, "houses", "other_buildings"),
        value=value,
        lon=lon,
        lat=lat,
        building_class=np.where(
            known, np.array(CLASSES, dtype=object)[np.nan_to_num(shares).argmax(axis=1)], np.array(None)
        ),
        mmi_increment=_increments(values, terms, raw.origin).mask(house),
        status=status,
        estimated=estimated_column({"building_class": ~known & (status == "ok")}),
    )
    return raw, table


def _towns(spec: Layer, terms: Terms, ledger: Ledger) -> pd.DataFrame:
    layer = load(spec, TOWNS, ledger)
    lon, lat = centres(move(layer.geometry, layer.frame.crs, LONLAT))
    towns = layer.values.assign(lon=lon, lat=lat)
    if (bad := towns["town"].isna() | towns["town"].map(key).duplicated() | np.isnan(lon)).any():
        raise InputError(
            f"{layer.raw.origin}, row {layer.raw.rows[bad][0]}: each town needs a position, and a name of its own."
        )
    model = _rows_of_towns(towns, towns["model_town"])
    towns["model_town"] = towns["model_town"].where(model < 0, take(towns["town"].to_numpy(dtype=object), model, None))
    for name in ("housing_value", "building_value"):
        towns[name] = _indexed(towns[name], towns["valuation_year"], terms, layer.raw.origin, ledger)
    return towns


def _rest_of_towns(towns: pd.DataFrame, roll: pd.DataFrame, ledger: Ledger) -> list[pd.DataFrame]:
    """What each town's totals hold beyond its roll: houses, and other buildings like those of a roll."""
    roll, rows = roll[roll["status"] == "ok"], []
    on_roll = roll.groupby(["town", "category"])["value"].sum()
    for town in towns.itertuples():
        place = {"town": town.town, "lon": town.lon, "lat": town.lat, "status": "ok"}
        if (houses := town.housing_value - on_roll.get((town.town, "houses"), 0)) > 0:
            own = {"part": "housing", "category": "houses", "building_class": "house", "value": houses, "estimated": ""}
            rows.append(pd.DataFrame([dict(zip(_WEIGHTS, np.eye(len(CLASSES))[0], strict=True)) | own | place]))
        if (rest := town.building_value - on_roll.get((town.town, "other_buildings"), 0)) > 0:
            like = town.town if pd.isna(town.model_town) else town.model_town
            model = roll[(roll["town"] == like) & (roll["category"] == "other_buildings") & (roll["value"] > 0)]
            if model.empty:
                raise InputError(
                    f'[portfolio.towns]: "{town.town}" needs a model_town with buildings on the roll, and "{like}" '
                    f"has none."
                )
            # Only a town's own roll says anything of its ground.
            step = model["mmi_increment"] * (1 if like == town.town else np.nan)
            mix = model[_WEIGHTS].mul(model["value"], axis="index").groupby(step, dropna=False).sum()
            value = mix.sum(axis="columns")
            scaled = mix.div(value, axis="index").assign(value=rest * value / value.sum()).reset_index()
            rows.append(scaled.assign(part="scaled", category="other_buildings", estimated="building_class", **place))
            ledger.assume(f"Buildings of {town.town} that are on no roll are of the classes of those of {like}.")
    return rows


@dataclass(frozen=True)
class Holdings:
    """The rows of the roll in their order, then those that the towns add."""

    own: pd.DataFrame
    table: pd.DataFrame

    @classmethod
    def of(cls, roll: Layer | None, towns: Layer | None, terms: Terms, ledger: Ledger) -> Self:
        places = None if towns is None else _towns(towns, terms, ledger)
        own, table = pd.DataFrame(), pd.DataFrame(columns=["town", "category", "value", "status"])
        if roll is not None:
            raw, table = _roll(roll, places, terms, ledger)
            own = pd.DataFrame(raw.frame).drop(columns="geometry", errors="ignore")
            for reason, rows in table[table["status"] != "ok"].groupby("status"):
                ledger.warn(f"{raw.origin}: {counted(len(rows), 'building')} left out: {reason}.")
        more = [] if places is None else _rest_of_towns(places, table, ledger)
        if roll is None and not more:
            raise InputError("[portfolio.towns] has no housing_value, and there is no roll.")
        table = pd.concat([table] * (roll is not None) + more, ignore_index=True)
        return cls(
            own.reset_index(drop=True), table if "mmi_increment" in table else table.assign(mmi_increment=np.nan)
        )

    @property
    def shares(self) -> FloatArray:
        return floats(self.table[_WEIGHTS])

    def to_frame(self, results: dict[str, Any], crs: Any) -> gpd.GeoDataFrame:
        table = self.table
        names = ("part", "town", "category", "building_class", "value", "mmi_increment")
        columns = (
            {name: table.get(name) for name in names}
            | results
            | {"estimated": table["estimated"], "status": table["status"]}
        )
        own = self.own.drop(
            columns=[name for name in names if name in self.own and self.own[name].equals(table[name][: len(self.own)])]
        )
        own = own.set_axis(safe_names(own.columns, [*columns, "geometry"]), axis="columns").reindex(table.index)
        spots = np.where(table["lon"].notna(), shapely.points(floats(table[["lon", "lat"]])), np.array(None))
        return gpd.GeoDataFrame(own.assign(**columns), geometry=spots, crs=LONLAT).to_crs(crs)
