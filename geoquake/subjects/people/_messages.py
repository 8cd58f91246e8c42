"""What is said of casualties and evacuees."""

from geoquake._notes import Message, declare_terms

declare_terms({"no population": "人口のデータがない"})

NO_PEOPLE = Message(
    "people.none_known",
    "Casualties were not assessed: they need a population in the zones, or residents in the buildings.",
    "人的被害は評価していません。地区の人口か建物の居住者数が必要です。",
)
PEOPLE_UNKNOWN = Message(
    "people.some_unknown",
    "The people in {buildings} are unknown, and are in no total of casualties.",
    "{buildings}は中にいる人数が不明のため、人的被害の合計に含みません。",
)
BY_AGE = Message(
    "people.by_age",
    "Deaths and evacuees fall on each age group by its share of the zone's people.",
    "死者と避難者は、地区の年齢構成比で各年齢層に配分しました。",
)
EVENING = Message(
    "people.evening",
    "At 18:00, people are {share:.0%} where they are by day and otherwise at home, all indoors.",
    "18時には {share:.0%} の人が昼間の場所に、残りが自宅におり、全員が屋内にいるとしました。",
)
USUAL_HOUSE = Message(
    "people.usual_house",
    "Where no wooden building has residents, the usual one has {residents:g}.",
    "木造建物に居住者がいない地域では、1棟あたり {residents:g} 人としました。",
)
