"""What is said of fire."""

from geoquake._notes import Message, Words, declare_terms

declare_terms({"winter": "冬", "summer": "夏"})

STRIKES = Message(
    "fire.season_and_time",
    "The earthquake strikes in {season}, at {time}.{adapted}",
    "発災は{season}の {time} です。{adapted}",
)
TIMES = {"night": Words("05:00", "05:00"), "noon": Words("noon", "12:00"), "evening": Words("18:00", "18:00")}
RATES_ADAPTED = Words(
    " Outbreak rates are known only for a winter evening and a summer day, and are adapted.",
    "出火率は冬の夕方と夏の昼のものしかないため、換算しています。",
)
NOT_ASSESSED = Message(
    "fire.not_assessed",
    "Fire was not assessed, so casualties, evacuees and debris are from collapse alone.",
    "火災は評価していません。人的被害、避難者、がれきは建物の損壊のみによります。",
)
EVERYDAY_SPREAD = Message(
    "fire.everyday_spread",
    "Fire spreads as in everyday fires (ogawa_2013). A conflagration needs clusters of footprints.",
    "延焼は平常時の火災と同程度としました（ogawa_2013）。大火の評価には建物の外形が必要です。",
)
CLUSTERS_BURN = Message(
    "fire.clusters_burn",
    "One fire that is not put out at once burns its whole cluster. There is no wind and no fire brigade.",
    "初期消火されない出火が1件あれば、その延焼クラスター全体が焼失します。風と消防活動は考えません。",
)
UNKNOWN_NEIGHBOURS = Message(
    "fire.unknown_neighbours",
    "{buildings} share a cluster with others that were not assessed: fires from those are left out.",
    "{buildings}は未評価の建物と同じクラスターにあり、そこからの出火は含みません。",
)
