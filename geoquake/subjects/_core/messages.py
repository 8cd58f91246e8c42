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
