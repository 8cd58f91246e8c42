"""Fit the models of geoquake.models.homes to housing statistics. No earthquake has a part in this."""

from pathlib import Path

import numpy as np
import pandas as pd
from _pages import markdown_table, write_table
from scipy.optimize import brentq, least_squares
from scipy.special import logit

import geoquake as gq
from geoquake.io.formats._census import joinable, read_census
from geoquake.models import homes

# Figures of the Housing and Land Survey (Statistics Bureau of Japan) that the public data folder lacks.
# Thousands of houses and row houses in 2008, by period (table 49-2).
OLD_HOUSES = {(1901, 1950): 1803.4, (1951, 1960): 1026.8, (1961, 1970): 2836.9, (1971, 1980): 6019.5}
# Per cent of occupied dwellings that were detached in 2018, by the prefecture's code. Okinawa is left out.
DETACHED_PERCENT = {
    "01": 52.0, "02": 75.3, "05": 79.8, "06": 77.6, "10": 73.9, "11": 54.8, "12": 53.1, "13": 26.8, "14": 41.4,
    "16": 77.1, "18": 76.7, "22": 66.0, "23": 51.0, "26": 55.3, "27": 40.7, "28": 50.4, "29": 67.6, "30": 74.1,
    "34": 55.5, "35": 67.5, "38": 68.3, "39": 67.6, "40": 44.3, "42": 64.4, "43": 63.1, "44": 63.1, "45": 68.4,
    "46": 67.9,
}  # fmt: skip
# Per cent of dwellings from before 1981 in 2018: the nation's; Suzu, Noto, Yamato, Muroto, Wajima and Moriya, as Kyodo
# News gave them on 2 February 2024; and the owner-occupied ones of Tenryu ward, as Hamamatsu's shinkin institute did.
NATION_OLD_PERCENT = 22
TOWN_OLD_PERCENT = {"17205": 65, "17463": 61, "43447": 59, "39202": 56, "17204": 56, "08224": 6, "22137": 47}

SURVEY_YEAR = 2008
RETROFIT_SINCE = 1995
# Rural Japan has been losing people since the 1960s. This is chosen, not fitted.
SHRINKING_SPAN_YEARS = 60
YEARS = np.arange(1901, 2101)


def rms(errors: object) -> float:
    """Root mean square."""
    return float(np.sqrt(np.mean(np.square(errors))))


def named(**values: float) -> pd.DataFrame:
    """A table of names and values."""
    return pd.DataFrame({"name": list(values), "value": list(values.values())})


def surveyed_periods(nation: pd.DataFrame) -> pd.DataFrame:
    """The dwellings of 2008 by kind and period. Those of unknown age are shared out over the periods."""
    counts = nation.query("year == @SURVEY_YEAR and measure == 'occupied_dwellings'")
    later = {"1981-1990": (1981, 1990), "1991-2000": (1991, 2000), "2001-": (2001, SURVEY_YEAR)}
    rows = []
    for (kind, structure), group in counts.groupby(["type", "structure"]):
        by_period = group.set_index("period")["value"]
        by_period = by_period * by_period.sum() / by_period.drop("unknown").sum()
        # Hardly any home was of steel or concrete before the 1960s.
        early = {span: count for span, count in OLD_HOUSES.items() if structure == "wood" or span[0] > 1960}
        spans = {span: by_period["-1980"] * count / sum(early.values()) for span, count in early.items()}
        spans |= {span: by_period[name] for name, span in later.items()}
        name = f"{'houses' if kind == 'detached' else 'apartments'}_{structure}"
        rows += [(name, *span, count) for span, count in spans.items()]
    return pd.DataFrame(rows, columns=["kind", "from_year", "to_year", "dwellings"])


def cohorts(periods: pd.DataFrame, life_years: float, later_pace: float) -> pd.DataFrame:
    """The table of `homes.standing` that leaves the survey's dwellings standing at the end of its year."""
    surviving = [
        np.exp(-(((SURVEY_YEAR + 1 - np.arange(row.from_year, row.to_year + 1)) / life_years) ** 2)).sum()
        for row in periods.itertuples()
    ]
    past = periods.drop(columns="dwellings").assign(built_per_year=periods["dwellings"] / surviving)
    future = past.query("to_year == @SURVEY_YEAR").assign(from_year=SURVEY_YEAR + 1, to_year=YEARS[-1])
    future["built_per_year"] *= later_pace
    return pd.concat([past, future]).assign(life_years=life_years).sort_values(["kind", "from_year"])


def dwellings_by_year_built(table: pd.DataFrame, survey_year: int, kinds: tuple[str, ...] = homes.KINDS) -> np.ndarray:
    """What stands late in a year, when the survey is taken."""
    return sum(homes.standing(kind, YEARS, survey_year + 1, table=table) for kind in kinds)


def fit_renewal(nation: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The life and the pace of building that give the dwellings of 2018, and the share of them from before 1981."""
    periods = surveyed_periods(nation)
    counted = nation.query("measure == 'occupied_dwellings'")
    total = counted.query("year == 2018")["value"].sum()
    # The published share is of all dwellings. Those of unknown age are taken to be as many as in 2008.
    first = counted.query("year == @SURVEY_YEAR")
    known_share = 1 - first.query("period == 'unknown'")["value"].sum() / first["value"].sum()
    old_share = NATION_OLD_PERCENT / 100 / known_share

    def misfit(values: np.ndarray) -> list[float]:
        dwellings = dwellings_by_year_built(cohorts(periods, *values), 2018)
        return [dwellings.sum() / total - 1, dwellings[YEARS < 1981].sum() / total - old_share]

    return cohorts(periods, *least_squares(misfit, [60, 1]).x), old_share


def fit_retrofit(nation: pd.DataFrame, table: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The rate at which the weak homes fall short of the old ones, and the RMS error of the resistant share."""
    resistant = nation.query("measure == 'earthquake_resistant'").set_index("year")["value"] / 100
    stocks = np.array([dwellings_by_year_built(table, year) for year in resistant.index])
    old = stocks[:, YEARS < 1981].sum(axis=1) / stocks.sum(axis=1)
    elapsed = resistant.index.to_numpy() - RETROFIT_SINCE
    log_weak = np.log((1 - resistant.to_numpy()) / old)
    errors = []
    for left_out in range(len(old)):
        line = np.polyfit(np.delete(elapsed, left_out), np.delete(log_weak, left_out), 1)
        errors.append(1 - old[left_out] * np.exp(np.polyval(line, elapsed[left_out])) - resistant.iloc[left_out])
    rate = -np.polyfit(elapsed, log_weak, 1)[0]
    return named(since_year=RETROFIT_SINCE, rate_per_year=rate), rms(errors)


def fit_house_share(zones: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The coefficients, and the RMS error of a prefecture's share with it left out."""
    observed = pd.Series(DETACHED_PERCENT) / 100
    zones = zones[zones["prefecture"].isin(observed.index)]
    prefecture = observed.index.get_indexer(zones["prefecture"])
    households = zones["households"].to_numpy()

    def table(values: np.ndarray) -> pd.DataFrame:
        return named(intercept=values[0], density=values[1], household_size=values[2])

    def errors(values: np.ndarray) -> np.ndarray:
        houses = households * homes.house_share(zones["density"], zones["size"], table=table(values))
        return np.bincount(prefecture, houses) / np.bincount(prefecture, households) - observed.to_numpy()

    whole = least_squares(errors, [0, 0, 0]).x
    left_out = [
        errors(least_squares(lambda values, row=row: np.delete(errors(values), row), whole).x)[row]
        for row in range(len(observed))
    ]
    return table(whole), rms(left_out)


def town_statistics(japan: Path, zones: pd.DataFrame) -> pd.DataFrame:
    """Each municipality's signs of growth, and where it is known, its growth from 2015 to 2023."""
    sums = zones.assign(weighted=zones["population"] * np.log(zones["density"])).groupby("town").sum(numeric_only=True)
    towns = sums[["households"]].assign(
        density=np.exp(sums["weighted"] / sums["population"]), size=sums["population"] / sums["households"]
    )
    survey = pd.read_csv(japan / "earthquakes/housing_by_municipality.csv", dtype={"municipality": str})
    survey = survey.set_index("municipality")
    towns["growth"] = 100 * np.log((survey["dwellings_2023"] - survey["vacant_2023"]) / towns["households"]) / 8
    ages = read_census(gq.Layer(path=japan / "estat-census/tblT001082C04.txt"), gq.Ledger())
    ages = ages.reindex(joinable(towns.index.to_series()))
    towns["aged"] = (ages["age_65_plus"] / ages["population"]).to_numpy()
    return towns


def regression(signs: pd.DataFrame, growth: pd.Series) -> tuple[np.ndarray, list[str]]:
    """The intercept and slopes; and the towns, the RMS error with each left out, and their deviation, as cells."""
    known = signs.notna().all(axis="columns") & growth.notna()
    design = np.column_stack([np.ones(known.sum()), signs[known]])
    inverse = np.linalg.pinv(design)
    values = inverse @ growth[known]
    leverage = np.einsum("ij,ji->i", design, inverse)
    left_out = (growth[known] - design @ values) / (1 - leverage)
    return values, [f"{known.sum()} towns", f"{rms(left_out):.2f} points", f"{growth[known].std():.2f} points"]


def fit_growth(towns: pd.DataFrame) -> tuple[pd.DataFrame, list[list[str]]]:
    """The two regressions, and their rows of the table of errors."""
    crowding = pd.DataFrame({"density": np.log10(towns["density"]), "size": np.log(towns["size"])})
    by_density, density_errors = regression(crowding, towns["growth"])
    by_age, age_errors = regression(logit(towns[["aged"]]), towns["growth"])
    table = named(
        intercept=by_density[0],
        density=by_density[1],
        household_size=by_density[2],
        most=np.average(by_density[0] + crowding @ by_density[1:], weights=towns["households"]),
        aged_intercept=by_age[0],
        aged=by_age[1],
    )
    return table, [
        ["Yearly growth, from density and household size", *density_errors],
        ["Yearly growth, from the share of old people", *age_errors],
    ]


def fit_age_weight(
    towns: pd.DataFrame, growth_table: pd.DataFrame, standing: pd.DataFrame, nation_old: float
) -> tuple[pd.DataFrame, float]:
    """How strongly shrinking ages a stock, and the RMS error of a town's old share with it left out."""
    growth = pd.Series(homes.household_growth(towns["density"], towns["size"], table=growth_table), towns.index)
    dwellings = dwellings_by_year_built(standing, 2018)
    observed = pd.Series(TOWN_OLD_PERCENT) / 100

    def old_shares(table: pd.DataFrame, of_towns: pd.Series) -> np.ndarray:
        local = dwellings * homes.age_weight(of_towns.to_numpy()[:, np.newaxis], 2019 - YEARS, table=table)
        return local[:, YEARS < 1981].sum(axis=1) / local.sum(axis=1)

    def table(strength: float) -> pd.DataFrame:
        """With the growth at which a town is like the nation, such that all towns together have the nation's share."""

        def at(national_growth: float) -> pd.DataFrame:
            return named(strength=strength, national_growth=national_growth, span_years=SHRINKING_SPAN_YEARS)

        def excess(national_growth: float) -> float:
            return np.average(old_shares(at(national_growth), growth), weights=towns["households"]) - nation_old

        return at(brentq(excess, -3, 3))

    def errors(values: np.ndarray) -> np.ndarray:
        return old_shares(table(values[0]), growth[observed.index]) - observed.to_numpy()

    whole = least_squares(errors, [2]).x
    left_out = [
        errors(least_squares(lambda values, row=row: np.delete(errors(values), row), whole).x)[row]
        for row in range(len(observed))
    ]
    return table(whole[0]), rms(left_out)


def refit(japan: Path) -> str:
    """Rewrite the tables, and give a Markdown table of the errors."""
    nation = pd.read_csv(japan / "earthquakes/housing.csv").query("area == 'Japan'")
    zones = pd.read_parquet(japan / "earthquakes/census_2015.parquet").query("population > 0 and households > 0")
    zones = zones.assign(
        town=zones["KEY_CODE"].str[:5],
        prefecture=zones["KEY_CODE"].str[:2],
        density=zones["population"] / zones["area_m2"] * 1e6,
        size=zones["population"] / zones["households"],
    )
    towns = town_statistics(japan, zones)

    standing, nation_old = fit_renewal(nation)
    retrofit, retrofit_error = fit_retrofit(nation, standing)
    house_share, share_error = fit_house_share(zones)
    growth, growth_errors = fit_growth(towns)
    age_weight, age_error = fit_age_weight(towns, growth, standing, nation_old)
    write_table("homes.standing", standing.round({"built_per_year": 0}))
    write_table("homes.retrofitted_share", retrofit)
    write_table("homes.house_share", house_share)
    write_table("homes.household_growth", growth)
    write_table("homes.age_weight", age_weight)

    def points(share: float) -> str:
        return f"{100 * share:.1f} points"

    detached = np.array(list(DETACHED_PERCENT.values())) / 100
    old = np.array(list(TOWN_OLD_PERCENT.values())) / 100
    resistant = nation.query("measure == 'earthquake_resistant'")["value"] / 100
    rows = [
        ("Share of resistant homes", f"{len(resistant)} years", points(retrofit_error), points(resistant.std())),
        ("Share of detached houses", f"{len(detached)} prefectures", points(share_error), points(detached.std())),
        *growth_errors,
        ("Share from before 1981", f"{len(old)} towns", points(age_error), points(rms(old - nation_old))),
    ]
    return markdown_table(["Estimate", "Cases", "RMS error, each left out", "With one figure for all"], rows)
