"""The fixed phrases of the report on one page."""

from geoquake._notes import Words

HEADING = Words("Estimated damage: {title}", "被害の推計：{title}")
CAUTION = Words(
    "This is an estimate by a model, and no report of real damage. Plan for the range.",
    "モデルによる推計であり、実際の被害の報告ではありません。幅を見込んで対応してください。",
)
RANGE = Words("Range", "幅")
WITH_RANGE = Words("{value} ({low} to {high})", "{value}（{low}～{high}）")
PEOPLE_BY_INTENSITY = Words("People by estimated intensity", "震度別の人口（推計）")
WORST = Words("The worst municipalities", "被害の大きい市区町村")
MUNICIPALITY = Words("Municipality", "市区町村")
HIGHEST_CLASS = Words("Top intensity, estimated", "最大震度（推計）")
OTHERS = Words("The other {count:,}", "その他（{count:,}）")
ABOUT_RANGES = Words(
    "A range is from 5 to 95 %. Those of the totals are from geoquake's errors in real earthquakes. Those of a "
    "municipality are wider, and are a stand-in. Intensities are estimated where people live.",
    "幅は 5～95 % です。合計の幅は実際の地震での geoquake の誤差により、市区町村の幅はそれより広い仮置きです。"
    "震度は居住地での推計値です。",
)
TO_KNOW = Words("What it rests on, and leaves out", "前提と注意事項")
MORE_NOTES = Words(
    "The full report (geoquake report) has {count:,} more warnings and assumptions.",
    "このほかの注意事項と仮定 {count:,} 件は、詳細な報告書（geoquake report）にあります。",
)
