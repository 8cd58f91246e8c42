"""What is said of the zones and of the area of a study."""

from geoquake._notes import Message, declare_terms

declare_terms({"no building assessed": "評価できた建物がない"})

AREA_AROUND_SOURCE = Message(
    "area.around_source",
    "With no layers, shaking is mapped to {reach_km} km around the source. Set [grid] bounds.",
    "レイヤーがないため、震源の周囲 {reach_km} km の揺れを求めました。[grid] の bounds を設定してください。",
)
OUTSIDE_UNITS = Message(
    "units.buildings_outside",
    "{buildings} of the buildings stand outside {file}, and are in none of its sums.",
    "{buildings}棟は {file} の範囲外にあり、その合計には含みません。",
)
TOTALS_OF_PLACE = Message(
    "zones.totals_of_place",
    "Totals are for the {zones} of the place. The margin around it (in_margin) is assessed, but is in no total.",
    "合計は対象地域の{zones}についてのものです。その周辺部（in_margin）も評価していますが、合計には含みません。",
)
NO_CENSUS_ROW = Message("zones.no_census_row", "{file} has no row for {zones}.", "{file} に{zones}の行がありません。")
SUPPRESSED_ZONES = Message(
    "zones.suppressed",
    "The census suppresses {zones}. Their people are counted with a neighbour's, and are shared out over the "
    "buildings of both.",
    "国勢調査で{zones}が秘匿されています。人口は合算先と合わせ、両方の建物に配分しました。",
)
SAME_IN_ALL_PARTS = Message(
    "zones.same_in_all_parts",
    "Where all parts of a zone have the same {column}, it is that of the whole zone.",
    "地区のすべての部分で {column} が同じ場合は、地区全体の値としました。",
)
NUMBERED_ZONES = Message(
    "zones.numbered", "zone_id of {zones}: numbered from south to north.", "{zones}の zone_id は南から順に付けました。"
)
REPEATED_ZONE_ID = Message(
    "zones.repeated_id",
    "{file}: a zone_id is repeated in {rows}. Each row counts what stands in its own part of the zone.",
    "{file}: {rows}で zone_id が重複しています。各行はその部分にあるものを数えます。",
)
ZONE_ID_IN_SEVERAL_TOWNS = Message(
    "zones.id_in_several_municipalities",
    '{file}: the zone_id "{zone_id}" is in several municipalities, and those rows share their people as one zone. '
    "Give each zone an id of its own.",
    "{file}: zone_id「{zone_id}」が複数の市区町村にあり、一つの地区として人口を分け合っています。"
    "地区ごとに別の ID を付けてください。",
)
