"""An insured portfolio and the return periods that go with it, as a subject."""

from pyproj import CRS

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.hazard._return_periods import intensity_rates
from geoquake.subjects._core.city import District, Placement
from geoquake.subjects._core.inputs import Inputs, Reading
from geoquake.subjects._core.outputs import Total
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.subject import Layers, StandAlone
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money import _outputs as outputs
from geoquake.subjects.money._portfolio import assess_portfolio, open_portfolio
from geoquake.subjects.money._publishing import PORTFOLIO_PUBLISHING
from geoquake.subjects.money._sections import MoneySections


def _assess(
    sections: MoneySections, inputs: Inputs, mmi: FloatArray | None, crs: CRS, ledger: Ledger
) -> tuple[Layers, list[Total]]:
    """``mmi`` is the study's own at each row, for a portfolio that has no events."""
    layers: Layers = {}
    totals = []
    if sections.portfolio is not None:
        loss = assess_portfolio(sections.portfolio, inputs.tables["portfolio"], mmi, crs, ledger)
        layers |= {"portfolio": loss.rows, "portfolio_losses": loss.losses}
        for _, row in loss.losses[loss.losses["category"] == "total"].iterrows():
            label = outputs.PORTFOLIO_LOSS.filled(event=row["event"])
            totals.append(Total(f"portfolio_loss_{row['event']}", float(row["loss"]), row["prices"], label))
    if sections.return_periods is not None:
        table = intensity_rates(sections.return_periods, ledger)
        layers["return_periods"] = table
        for level, years in zip(table["mmi"], table["return_period_years"], strict=True):
            totals.append(
                Total(f"return_period_mmi_{level:g}", years, "years", outputs.RETURN_PERIOD.filled(mmi=level))
            )
    return layers, totals


class PortfolioSubject(StandAlone[MoneySections]):
    """Its rows are read with the inputs and need no preparing, so its state is the sections."""

    name = "the portfolio"
    sections = MoneySections
    alone_sections = ("portfolio", "return_periods")
    layers = (outputs.PORTFOLIO_LAYER, outputs.PORTFOLIO_LOSSES, outputs.RETURN_PERIODS)
    publishing = PORTFOLIO_PUBLISHING

    def read(self, reading: Reading) -> None:
        reading.table("portfolio", reading.sections.of(MoneySections).portfolio, open_portfolio)

    def prepare(self, district: District, ledger: Ledger) -> MoneySections | None:
        sections = district.sections.of(MoneySections)
        return None if sections.portfolio is None and sections.return_periods is None else sections

    def placement(self, state: MoneySections, district: District) -> Placement:
        if state.portfolio is None or state.portfolio.events:
            return Placement()
        holdings = district.inputs.tables["portfolio"].table
        position = district.plane.xy(holdings["lon"], holdings["lat"])
        return Placement({"portfolio": position}, [position])

    def assess(self, state: MoneySections, run: Run) -> None:
        mmi = floats(run.shaking_of("portfolio")["mmi"]) if "portfolio" in run.city.area.parts else None
        layers, totals = _assess(state, run.city.inputs, mmi, run.city.crs, run.ledger)
        run.layers |= layers
        run.totals += totals
        if state.portfolio is not None and run.city.margin.exists:
            run.ledger.warn(messages.PORTFOLIO_WITH_MARGIN())

    def stands_alone(self, sections: SharedSections) -> bool:
        money = sections.of(MoneySections)
        return bool(money.portfolio.events if money.portfolio else money.return_periods)

    def assess_alone(
        self, sections: SharedSections, inputs: Inputs, crs: CRS, ledger: Ledger
    ) -> tuple[Layers, list[Total]]:
        return _assess(sections.of(MoneySections), inputs, None, crs, ledger)

    def anchor(self, inputs: Inputs) -> tuple[float, float] | None:
        if "portfolio" not in inputs.tables:
            return None
        lon, lat = inputs.tables["portfolio"].table[["lon", "lat"]].dropna().iloc[0]
        return lon, lat


PORTFOLIO = PortfolioSubject()
