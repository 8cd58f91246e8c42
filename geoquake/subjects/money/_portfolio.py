"""The loss of an insured portfolio in several earthquakes, after Birss."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger, counted, ensure_ledger
from geoquake._settings import Number, Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.hazard._isoseismals import Scenario, scenario_mmi
from geoquake.io._layers.source import Layer
from geoquake.io._tables.table import read_table
from geoquake.models import damage_cost
from geoquake.subjects._core.prices import Priced, prices_of
from geoquake.subjects.money._columns import CLASSES
from geoquake.subjects.money._holdings import Holdings, Terms, UnknownClass

_CATEGORIES = ("houses", "other_buildings", "total")
_CURVES = "damage_cost.birss_1985"


def loss_table(losses: pd.DataFrame, relative: bool) -> pd.DataFrame:
    """The range of one standard deviation, in the layout of Birss's Table 2."""
    lowest = losses["low"][losses["low"] > 0].min()
    scale, digits = (lowest, 1) if relative else (1, 0)
    cells = [
        f"{low / scale:,.{digits}f} to {high / scale:,.{digits}f}" for low, high in losses[["low", "high"]].to_numpy()
    ]
    table = losses.assign(cell=cells).pivot(index="category", columns="event", values="cell")
    curves = " (stand-in curves)" * bool((losses["curves"] == "stand-in").any())
    heading = ("Relative loss" if relative else losses["prices"].iloc[0]) + curves
    return table.reindex(index=list(_CATEGORIES), columns=losses["event"].unique()).rename_axis(
        index=None, columns=heading
    )


@dataclass(frozen=True, repr=False)
class PortfolioLoss:
    """A portfolio's ``rows`` with each one's loss, and its ``losses`` by earthquake and category."""

    rows: gpd.GeoDataFrame
    losses: pd.DataFrame

    def table(self, relative: bool = False) -> pd.DataFrame:
        """The earthquakes side by side, each as its mean less and plus one standard deviation.

        With ``relative``, the smallest figure is 1.
        """
        return loss_table(self.losses, relative)

    def __repr__(self) -> str:
        return str(self.table().to_string())


class Portfolio(Priced):
    """An insured portfolio, and the earthquakes to try it under.

    Attributes
    ----------
    roll
        A valuation roll, with a row per building.
    towns
        Points with each local authority's ``housing_value``, ``building_value`` and ``model_town``.
    events
        `Scenario` earthquakes, or dicts of their keys. In a study the default is its own shaking.
    microzones
        The MMI increment of each code in the roll's ``microzone`` column, from -1 to 2.
    price_index
        An index by year, to bring values of another ``valuation_year`` to ``price_year``.
    unknown_class
        mix, leave_out or a class: what to do with a building whose material or age is unknown.
    curves
        Your own damage curves, as a table of ``building_class``, ``mmi``, ``mean`` and ``cov``.
    contents
        birss (a third of the loss for houses, and 60 % for the rest), munich_re or none.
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
    def _codes_as_text(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and isinstance(given.get("microzones"), Mapping):
            return {**given, "microzones": {str(code): step for code, step in given["microzones"].items()}}
        return given

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.roll is None and self.towns is None:
            raise ValueError("give a roll, towns or both.")
        if len(set(self._names)) < len(self._names):
            raise ValueError("two events have the same name.")
        return self

    @property
    def _names(self) -> list[str]:
        return [event.name or str(number) for number, event in enumerate(self.events, start=1)]

    def _open(self, ledger: Ledger) -> Holdings:
        if (curves := self.curves) is not None:
            table = curves.data
            if curves.path is not None:
                ledger.note_file(curves.path)
                table = read_table(curves.path, curves.path.name, curves, {"mmi", "mean", "cov"}, ledger).frame
            ledger.tables = ledger.tables | Ledger({_CURVES: table}).tables
        if self.price_year is None:
            ledger.warn("The portfolio's values have no price year. Set price_year under [portfolio].")
        return Holdings.of(
            self.roll, self.towns, Terms(self.microzones, self.price_index, self.price_year, self.unknown_class), ledger
        )

    def _loss(self, holdings: Holdings, mmi: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        """Per row. Errors in the curves are taken to go together, as the paper's ranges add."""
        table, shares = holdings.table, holdings.shares
        used = np.flatnonzero(np.nansum(shares, axis=0) > 0)
        mean, cov = ledger.use(damage_cost.birss_1985)(
            mmi=mmi[:, np.newaxis], building_class=np.array(CLASSES, dtype=object)[used]
        )
        value = floats(table["value"].where(table["status"] == "ok"))
        buildings, spread = (value * (shares[:, used] * part).sum(axis=1) for part in (mean, mean * cov))
        if self.contents == "munich_re":
            extra = ledger.use(damage_cost.munich_re_1978)(mmi=mmi)
        else:
            extra = (
                ledger.use(damage_cost.birss_1985_contents)(house=table["category"] == "houses")
                if self.contents == "birss"
                else 0 * mmi
            )
        return {
            "value": value,
            "building_loss": buildings,
            "contents_loss": buildings * extra,
            "loss": buildings * (1 + extra),
            "sd": spread * (1 + extra),
        }

    def _assess(self, holdings: Holdings, own: FloatArray | None, crs: Any, ledger: Ledger) -> PortfolioLoss:
        """``own`` is a study's MMI at each row, for want of events."""
        table = holdings.table
        lon, lat, step = floats(table["lon"]), floats(table["lat"]), floats(table["mmi_increment"].fillna(0))
        fields = {
            name: scenario_mmi(event, lon, lat, ledger) + step
            for name, event in zip(self._names, self.events, strict=True)
        }
        if not fields:
            if own is None:
                raise InputError("The portfolio has no events.")
            fields = {"study": own}
            if step.any():
                ledger.warn(
                    "The microzone increments were not used: the study's own shaking already has the ground in it."
                )
        columns: dict[str, Any] = {}
        rows = []
        for name, mmi in fields.items():
            found = pd.DataFrame(self._loss(holdings, mmi, ledger))
            columns |= {f"mmi_{name}": np.minimum(mmi, 12), f"loss_{name}": found["loss"]}
            found["value_not_assessed"] = found["value"].where(found["loss"].isna(), 0)
            if beyond := (found["value_not_assessed"] > 0).sum():
                ledger.warn(
                    f"Event {name}: {counted(beyond, 'row')} of the portfolio beyond its isoseismals or shaking, and "
                    f"in no loss."
                )
            sums = found.groupby(table["category"]).sum().reindex(_CATEGORIES[:2], fill_value=0)
            sums.loc["total"] = sums.sum()
            rows.append(sums.rename_axis("category").reset_index().assign(event=name))
        losses = pd.concat(rows, ignore_index=True).set_index("event").reset_index()
        standing = ledger.models[_CURVES].standing
        if standing == "stand-in":
            ledger.warn(
                "The portfolio's damage curves are stand-ins, since Birss's own are lost. Give yours as curves."
            )
        losses = losses.assign(
            low=(losses["loss"] - losses["sd"]).clip(lower=0),
            high=losses["loss"] + losses["sd"],
            prices=prices_of(self),
            curves=standing,
        )
        return PortfolioLoss(holdings.to_frame(columns | {"prices": prices_of(self), "curves": standing}, crs), losses)

    def assess(self, *, ledger: Ledger | None = None) -> PortfolioLoss:
        """The loss under each of the events."""
        ledger = ensure_ledger(ledger)
        return self._assess(self._open(ledger), None, LONLAT, ledger)
