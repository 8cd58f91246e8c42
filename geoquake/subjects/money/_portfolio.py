"""The loss of an insured portfolio in several earthquakes, after Birss (1985)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from pyproj import CRS

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._notes import Count
from geoquake._notes.messages import ROW
from geoquake._settings import Number, Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.hazard._isoseismals import Scenario, scenario_mmi
from geoquake.io._layers.source import Layer
from geoquake.io._tables.table import read_table
from geoquake.models import damage_cost
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.prices import Priced, prices_of
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money._columns import CLASSES
from geoquake.subjects.money._holdings import Holdings
from geoquake.subjects.money._roll import RollSettings, UnknownClass

_CATEGORIES = ["houses", "other_buildings"]
_CURVES_MODEL = "damage_cost.birss_1985"
_HIGHEST_MMI = 12


def loss_table(losses: pd.DataFrame, relative: bool) -> pd.DataFrame:
    """`PortfolioLoss.losses` in the layout of Birss's Table 2; see `PortfolioLoss.table`."""
    if relative:
        unit = losses["low"][losses["low"] > 0].min()
        decimals = 1
        heading = "Relative loss"
    else:
        unit = 1
        decimals = 0
        heading = losses["prices"].iloc[0]
    if (losses["curves"] == "stand-in").any():
        heading += " (stand-in curves)"

    ranges = floats(losses[["low", "high"]]) / unit
    cells = [f"{low:,.{decimals}f} to {high:,.{decimals}f}" for low, high in ranges]
    table = losses.assign(cell=cells).pivot(index="category", columns="event", values="cell")
    # Pivoting sorts the rows and the columns by name.
    table = table.reindex(index=[*_CATEGORIES, "total"], columns=losses["event"].unique())
    return table.rename_axis(index=None, columns=heading)


@dataclass(frozen=True, repr=False)
class PortfolioLoss:
    """The losses of an insured portfolio, as `Portfolio.assess` gives them.

    Parameters
    ----------
    rows
        A point for each building on the roll, and for what each town holds besides. Each has its ``value``, its
        ``mmi_<event>`` and ``loss_<event>`` in every event, and a ``status`` that says why a row is left out.
    losses
        A row for each ``event`` and ``category``: houses, other_buildings and total. ``loss`` is the sum of
        ``building_loss`` and ``contents_loss``; ``low`` and ``high`` are one standard deviation, ``sd``, either side of
        it. ``value_not_assessed`` is the part of ``value`` that the event's shaking does not reach.
    """

    rows: gpd.GeoDataFrame
    losses: pd.DataFrame

    def table(self, relative: bool = False) -> pd.DataFrame:
        """The earthquakes side by side, in the layout of Birss's Table 2.

        Parameters
        ----------
        relative
            Whether to scale the figures so that the smallest above zero is 1. By default they are sums of money.

        Returns
        -------
        pandas.DataFrame
            A row for houses, other buildings and their total, and a column for each event. Each cell is text such as
            ``"1.0 to 1.5"``: the mean loss, less and plus one standard deviation.
        """
        return loss_table(self.losses, relative)

    def __repr__(self) -> str:
        return str(self.table().to_string())


def _event_names(events: Sequence[Scenario]) -> list[str]:
    """Each event's own name, or else its number from 1."""
    return [event.name or str(number) for number, event in enumerate(events, start=1)]


class Portfolio(Priced):
    """An insured portfolio, and the earthquakes to try it under, after Birss (1985).

    Give a ``roll``, ``towns`` or both. Government buildings are left out. The paper's damage curves are lost, so the
    built-in ones are stand-ins: give your own as ``curves``.

    Parameters
    ----------
    currency
        What the values are in; ``"NZD"`` by default. It is a label: nothing is converted.
    roll
        A valuation roll, with a row per building: its ``value``, or ``capital_value`` and ``land_value``; its
        ``building_class``, or ``material`` and ``year_built``; and a position or a ``town``. It may also have
        ``microzone`` or ``mmi_increment``, ``is_house``, ``government`` and ``valuation_year``.
    towns
        A point for each local authority, with its name as ``town``, and the total value of its houses and of its other
        buildings as ``housing_value`` and ``building_value``. Other buildings that are not on the roll take the classes
        of those of its ``model_town``, or else of its own roll.
    events
        The earthquakes: `Scenario` objects, or dicts of their keys. In a study the default is its own shaking.
    microzones
        What each code in the roll's ``microzone`` column adds to the Modified Mercalli intensity (MMI), from -1 to 2.
        ``basement_rock`` (-1), ``compact_sediment`` (0), ``high_porosity_sediment`` (1) and ``deep_alluvium`` (2) are
        known already.
    price_index
        An index of prices by year, to bring values of another ``valuation_year`` to ``price_year``.
    unknown_class
        What to do with a building whose class does not follow from its material and age. ``"mix"`` (the default)
        spreads it over the classes that it could be, as the known value of its town is spread. ``"leave_out"`` does not
        assess it. Or name the class to take: ``"house"``, ``"masonry"``, ``"concrete_to_1935"``,
        ``"concrete_1936_1977"`` or ``"concrete_from_1978"``.
    curves
        Your own damage curves: a table of ``building_class``, ``mmi``, the ``mean`` share of value that is lost, and
        its coefficient of variation, ``cov``.
    contents
        How to add the loss of contents to that of the buildings. ``"birss"`` (the default) adds a third for houses and
        60 % for the rest, ``"munich_re"`` a share that depends on the MMI, and ``"none"`` nothing.

    Examples
    --------
    >>> import pandas as pd
    >>> roll = pd.DataFrame({"lon": [174.78], "lat": [-41.29], "value": [1e6], "material": ["masonry"]})
    >>> quake = {"name": "near", "magnitude": 7.5, "lon": 174.8, "lat": -41.2, "depth_km": 15}
    >>> portfolio = Portfolio(roll=roll, events=[quake], price_year=1983)
    >>> portfolio.assess(ledger=Ledger()).losses["category"].tolist()
    ['houses', 'other_buildings', 'total']
    """

    currency: str = "NZD"
    roll: Layer | None = None
    towns: Layer | None = None
    events: tuple[Scenario, ...] = ()
    microzones: Mapping[str, Annotated[Number, Field(ge=-1, le=2)]] = {}
    price_index: Mapping[int, Positive] = {}
    unknown_class: UnknownClass = "mix"
    curves: Layer | None = None
    contents: Literal["birss", "munich_re", "none"] = "birss"

    @model_validator(mode="before")
    @classmethod
    def _codes_as_text(cls, keys: Any) -> Any:
        """A microzone's code may be given as a number."""
        if not (isinstance(keys, Mapping) and isinstance(keys.get("microzones"), Mapping)):
            return keys
        microzones = {str(code): increment for code, increment in keys["microzones"].items()}
        return {**keys, "microzones": microzones}

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.roll is None and self.towns is None:
            raise ValueError("give a roll, towns or both.")
        names = _event_names(self.events)
        if len(set(names)) < len(names):
            raise ValueError("two events have the same name.")
        return self

    def assess(self, *, ledger: Ledger | None = None) -> PortfolioLoss:
        """Work out the loss under each of the events.

        Parameters
        ----------
        ledger
            Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised
            through Python.

        Returns
        -------
        PortfolioLoss
            The loss of each row, with its position in degrees, and the totals of each event.
        """
        ledger = ensure_ledger(ledger)
        holdings = open_portfolio(self, ledger)
        return assess_portfolio(self, holdings, None, LONLAT, ledger)


def _replace_curves(curves: Layer, ledger: Ledger) -> None:
    """Put the user's damage curves into a ledger, in place of the built-in ones."""
    table = curves.data
    if curves.path is not None:
        ledger.note_file(curves.path)
        table = read_table(curves.path, curves.path.name, curves, {"mmi", "mean", "cov"}, ledger).frame
    # A new ledger checks its tables.
    checked = Ledger({_CURVES_MODEL: table}).tables
    ledger.tables = ledger.tables | checked


def open_portfolio(portfolio: Portfolio, ledger: Ledger) -> Holdings:
    """Read a portfolio's files. Its damage curves, if it has its own, go into the ledger."""
    if portfolio.curves is not None:
        _replace_curves(portfolio.curves, ledger)
    if portfolio.price_year is None:
        ledger.warn(messages.PORTFOLIO_HAS_NO_YEAR())
    settings = RollSettings(portfolio.microzones, portfolio.price_index, portfolio.price_year, portfolio.unknown_class)
    return Holdings.of(portfolio.roll, portfolio.towns, settings, ledger)


def _mmi_by_event(
    events: Sequence[Scenario], table: pd.DataFrame, study_mmi: FloatArray | None, ledger: Ledger
) -> dict[str, FloatArray]:
    """The MMI at each row of the holdings, by the name of the event."""
    increment = floats(table["mmi_increment"].fillna(0))
    if not events:
        if study_mmi is None:
            raise InputError("The portfolio has no events.")
        if increment.any():
            ledger.warn(messages.INCREMENTS_NOT_USED())
        return {"study": study_mmi}

    lon = floats(table["lon"])
    lat = floats(table["lat"])
    named_events = zip(_event_names(events), events, strict=True)
    return {name: scenario_mmi(event, lon, lat, ledger) + increment for name, event in named_events}


def _contents_ratio(method: str, table: pd.DataFrame, mmi: FloatArray, ledger: Ledger) -> FloatArray:
    """The loss of each row's contents, as a share of that of its buildings."""
    if method == "munich_re":
        return ledger.use(damage_cost.munich_re_1978)(mmi=mmi)
    if method == "birss":
        return ledger.use(damage_cost.birss_1985_contents)(house=table["category"] == "houses")
    return np.where(np.isnan(mmi), np.nan, 0.0)


def _row_losses(holdings: Holdings, mmi: FloatArray, contents_method: str, ledger: Ledger) -> pd.DataFrame:
    """The value and the losses of each row in one event."""
    table = holdings.table
    shares = holdings.shares
    # The user's own curves need cover only the classes that the portfolio holds.
    held = np.flatnonzero(np.nansum(shares, axis=0) > 0)
    held_classes = np.array(CLASSES, dtype=object)[held]
    mean_ratio, cov = ledger.use(damage_cost.birss_1985)(mmi=mmi[:, np.newaxis], building_class=held_classes)

    value = floats(table["value"].where(table["status"] == "ok"))
    building_loss = value * (shares[:, held] * mean_ratio).sum(axis=1)
    # The errors of the curves are taken to go together, as the paper's ranges do, so standard deviations add.
    sd_ratio = mean_ratio * cov
    building_sd = value * (shares[:, held] * sd_ratio).sum(axis=1)
    contents_ratio = _contents_ratio(contents_method, table, mmi, ledger)
    loss = building_loss * (1 + contents_ratio)
    return pd.DataFrame(
        {
            "value": value,
            "building_loss": building_loss,
            "contents_loss": building_loss * contents_ratio,
            "loss": loss,
            "sd": building_sd * (1 + contents_ratio),
            "value_not_assessed": np.where(np.isnan(loss), value, 0),
        }
    )


def _by_category(row_losses: pd.DataFrame, category: pd.Series, event_name: str) -> pd.DataFrame:
    """The losses of one event, with a row for each category and one for their total."""
    sums = row_losses.groupby(category).sum().reindex(_CATEGORIES, fill_value=0)
    sums.loc["total"] = sums.sum()
    sums = sums.rename_axis("category").reset_index()
    sums.insert(0, "event", event_name)
    return sums


def assess_portfolio(
    portfolio: Portfolio, holdings: Holdings, study_mmi: FloatArray | None, crs: CRS | str, ledger: Ledger
) -> PortfolioLoss:
    """The losses of a portfolio whose files have been read.

    Parameters
    ----------
    holdings
        As `open_portfolio` gives them.
    study_mmi
        A study's own MMI at each of their rows, for a portfolio that has no events.
    crs
        That of the result's rows.
    """
    columns: Columns = {}
    sums = []
    for name, mmi in _mmi_by_event(portfolio.events, holdings.table, study_mmi, ledger).items():
        row_losses = _row_losses(holdings, mmi, portfolio.contents, ledger)
        columns[f"mmi_{name}"] = np.minimum(mmi, _HIGHEST_MMI)
        columns[f"loss_{name}"] = row_losses["loss"]
        sums.append(_by_category(row_losses, holdings.table["category"], name))
        unreached = (row_losses["value_not_assessed"] > 0).sum()
        if unreached:
            ledger.warn(messages.BEYOND_SHAKING(event=name, rows=Count(unreached, ROW)))

    standing = ledger.models[_CURVES_MODEL].standing
    if standing == "stand-in":
        ledger.warn(messages.CURVES_ARE_STAND_INS())
    labels = {"prices": prices_of(portfolio), "curves": standing}

    losses = pd.concat(sums, ignore_index=True)
    losses["low"] = (losses["loss"] - losses["sd"]).clip(lower=0)
    losses["high"] = losses["loss"] + losses["sd"]
    return PortfolioLoss(holdings.to_frame(columns | labels, crs), losses.assign(**labels))
