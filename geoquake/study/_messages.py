"""What is said of a run as a whole, and of the ways of running a study."""

from geoquake._notes import Message, Words

SURFACE_SHAKING = Message(
    "run.surface_shaking",
    "The given shaking is at the surface, so the ground does not amplify it again.",
    "与えた揺れは地表のものなので、地盤による増幅は重ねていません。",
)
STATIONS_OF_ANOTHER = Message(
    "run.stations_of_another",
    "[stations] was not used: they recorded the study's own earthquake, and this is another.",
    "[stations] は使っていません。観測記録はこのスタディの地震のもので、今回は別の地震です。",
)
NO_SOURCE = Message(
    "run.no_source",
    "Not assessed, for want of an [earthquake] or [shaking]: {layers}.",
    "[earthquake] も [shaking] もないため、次は評価していません: {layers}。",
)
FILE_CHANGED = Message(
    "run.file_changed",
    "{file} changed during the run, so its hash may not be of what was read. Run again.",
    "{file} が計算中に変更されたため、ハッシュ値が読んだ内容と異なるおそれがあります。再実行してください。",
)
CACHE_NOT_WRITTEN = Message(
    "run.cache_not_written",
    "The cache {folder} could not be written: {cause}.",
    "キャッシュ {folder} に書き込めませんでした: {cause}。",
)

NOTHING_TO_DRAW = Message(
    "ensemble.nothing_to_draw",
    "[uncertainty] has nothing to draw: it needs buildings, streets or pipes.",
    "[uncertainty] で試行する対象がありません。建物、道路または管路が必要です。",
)
ENSEMBLE = Message(
    "ensemble.covers",
    "Means and ranges are of {count:,} realisations (seed {seed}). They cover {shaking}which buildings, fires, "
    "streets and pipes fail, {models}.",
    "平均と幅は{count:,}回の試行（シード {seed}）によります。"
    "{shaking}どの建物・火災・道路・管路に被害が出るかを含みます。{models}。",
)
AND_SCATTER = Words("the scatter of shaking and ", "揺れのばらつきと、")
WITH_MODEL_ERRORS = Words(
    "and the errors that the damage curves and casualty rates have shown in real earthquakes",
    "被害率曲線と死傷率が実際の地震で示した誤差も含みます",
)
WITHOUT_MODEL_ERRORS = Words("but not errors in the models or the inventory", "モデルやデータの誤差は含みません")
ALREADY_MEANS = Message(
    "ensemble.already_means",
    "The single figures for collapse are already means over the scatter of shaking. Those for fire, contents and "
    "pipes are for the median shaking, and their means are higher.",
    "全壊・半壊の推計値は、すでに揺れのばらつきについての平均です。"
    "火災・家財・管路の推計値は揺れが中央値の場合のもので、平均はそれを上回ります。",
)
MEANS_EXCEED = Message(
    "ensemble.means_exceed",
    "The means exceed the figures for the median shaking, often several times, as damage rises steeply.",
    "被害は揺れとともに急に増えるため、平均は揺れが中央値の場合を上回り、数倍になることもあります。",
)

ANNUAL_NEEDS_BUILDINGS = Message(
    "annual.needs_buildings",
    "[annual_risk] was not assessed: it needs [buildings] or [building_counts].",
    "[annual_risk] は評価していません。[buildings] か [building_counts] が必要です。",
)
ANNUAL_LEAVES_OUT = Message(
    "annual.leaves_out",
    "The annual risk leaves out {buildings} of the buildings, which lack shaking or ground data.",
    "揺れか地盤のデータがない{buildings}棟は、年平均のリスクに含みません。",
)
ANNUAL_OF_LEVELS = Message(
    "annual.of_levels",
    "Annual figures integrate the six J-SHIS levels, straight in log rate between them. Shaking more frequent than "
    "once in 101 years adds nothing, and rarer than once in 2,475 no more than that level. Both understate them.",
    "年平均の値は J-SHIS の6つの水準を、発生頻度の対数について線形に補間して積分したものです。"
    "101年に1回より頻繁な揺れは加えず、2,475年に1回よりまれな揺れはその水準までとしました。どちらも過小評価になります。",
)
ANNUAL_OF_EARTHQUAKES = Message(
    "annual.of_earthquakes",
    "Annual figures are of the {count:,} earthquakes listed, and of no others{drawn}.",
    "年平均の値は、一覧にある{count:,}個の地震のみによります{drawn}。",
)
EACH_DRAWN = Message("annual.each_drawn", ", each drawn {count:,} times", "（それぞれ{count:,}回試行）")
ANNUAL_AT_MEDIAN = Message(
    "annual.at_median",
    "Each earthquake has its median shaking, which understates annual figures{of_what}. Set realisations under "
    "[annual_risk].",
    "各地震の揺れを中央値としたため、{of_what}年平均の値は過小になります。"
    "[annual_risk] の realisations を設定してください。",
)
OF_FIRE_AND_CONTENTS = Words(" of fire and contents", "火災と家財の")

CHOOSES_NOTHING = Message(
    "what_if.chooses_nothing", "[what_if] {key} chooses nothing.", "[what_if] の {key} に該当する行がありません。"
)
AFTER_CHANGES = Message(
    "what_if.after_changes",
    "The results are after these changes: {works}. Each _change is that less the same figure without them.",
    "結果は次の対策後のものです: {works}。各 _change は対策しない場合との差です。",
)
VALUE_SET = Message("what_if.value_set", "{work} = {value:g}", "{work} {value:g}")
WORK_DONE = Message("what_if.work", "{work} {rows}", "{work} {rows}")

PROGRAMME = Message(
    "programme.method",
    "The programme is chosen on {shaking}, and its benefit is measured on other random numbers. The other results "
    "are without it.",
    "対策は{shaking}に基づいて選び、効果は別の乱数で測りました。その他の結果は対策前のものです。",
)
ON_REALISATIONS = Words("realisations of the shaking", "揺れの試行")
ON_MEDIAN = Words("the median shaking", "揺れの中央値")
BENEFIT_UNKNOWN = Message(
    "programme.benefit_unknown",
    "The programme's benefit is unknown: {goal} could not be assessed anywhere.",
    "{goal} をどこでも評価できなかったため、対策の効果は不明です。",
)
PROGRAMME_EMPTY = Message(
    "programme.empty",
    "The programme is empty: nothing within the budget brings any benefit.",
    "予算内で効果のある対策がないため、対策の一覧は空です。",
)
