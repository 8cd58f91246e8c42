"""The figures of people."""

from geoquake._arrays import FloatArray, ratio
from geoquake._notes import Words
from geoquake.subjects._core.looks import Map, Panel
from geoquake.subjects._core.outputs import Columns, Gap, Quantity
from geoquake.subjects._core.sums import Groups
from geoquake.subjects.people import _messages as messages


def _death_ratio(groups: Groups, sums: Columns) -> FloatArray | None:
    return ratio(sums["deaths"], sums["occupants"]) if "occupants" in sums else None


CASUALTIES_NOT_ASSESSED = Quantity(
    "buildings_casualties_not_assessed",
    "buildings",
    Words("Buildings not assessed for casualties", "人的被害を評価していない建物"),
)
RESIDENTS = Quantity("residents", "people", Words("Residents", "居住者数"), adds_up=("residents",), counts=True)
RESIDENTS_NOT_ASSESSED = Quantity(
    "residents_not_assessed", "people", Words("Residents with no building in the data", "対応する建物がない居住者")
)
OCCUPANTS = Quantity(
    "occupants",
    "people",
    Words("People indoors at the time", "発災時の屋内人口"),
    adds_up=("occupants",),
    gap=Gap(CASUALTIES_NOT_ASSESSED, messages.PEOPLE_UNKNOWN),
)
DEATHS = Quantity(
    "deaths",
    "people",
    Words("Deaths", "死者数"),
    adds_up=("deaths",),
    always_in=("buildings", "zones"),
    drawn=True,
    yearly=Words("Deaths a year", "年平均の死者数"),
    compared=True,
    headline=True,
    title=Words("Deaths", "死者数"),
    in_explorer=True,
    in_zone_table=True,
    ranks_zones=1,
    maps=(Map("zones", Panel.EARLY), Map("units", Panel.NONE)),
)
DEATHS_BY_FIRE = Quantity(
    "deaths_fire", "people", Words("Of those, by fire", "うち火災によるもの"), adds_up=("deaths_fire",)
)
DEATHS_OFFICIAL = Quantity(
    "deaths_official",
    "people",
    Words("Deaths, by the official method", "死者数（内閣府の手法）"),
    adds_up=("deaths_official",),
    headline=True,
    title=Words("Deaths, by the official method", "死者数（内閣府の手法）"),
)
DEATHS_BEST_ESTIMATE = Quantity(
    "deaths_best_estimate",
    "people",
    Words("Deaths, by the best estimate", "死者数（最良推定）"),
    adds_up=("deaths_best_estimate",),
    headline=True,
    title=Words("Deaths, by the best estimate", "死者数（最良推定）"),
)
INJURED = Quantity(
    "injured",
    "people",
    Words("Injured", "負傷者数"),
    adds_up=("injured",),
    always_in=("zones",),
    drawn=True,
    compared=True,
    headline=True,
    title=Words("Injured people", "負傷者数"),
)
SERIOUSLY_INJURED = Quantity(
    "seriously_injured", "people", Words("Of those, seriously", "うち重傷者"), adds_up=("seriously_injured",)
)
EVACUEES = Quantity(
    "evacuees",
    "people",
    Words("Evacuees", "避難者数"),
    adds_up=("evacuees",),
    drawn=True,
    compared=True,
    headline=True,
    title=Words("Evacuees", "避難者数"),
)
DEATH_RATIO = Quantity("death_ratio", derive=_death_ratio)
# Of the annual figures, only this is a headline.
ANNUAL_DEATHS = Quantity("annual_deaths", "people", DEATHS.yearly, headline=True)
