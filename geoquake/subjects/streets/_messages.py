"""What is said of streets, bridges, evacuation and field reports."""

from geoquake._notes import Message, Noun, declare_terms

CROSSING = Noun("crossing", "crossings", "{}の交差点")
REPORT = Noun("report", "reports", "{}件")

declare_terms(
    {
        "widen": "拡幅",
        "shortest": "最短経路",
        "best": "最も通れそうな経路",
        "no streets in the data": "道路のデータがない",
        "no crossing assessed": "評価できた交差点がない",
        "no such link": "該当する区間がない",
        "no such bridge": "該当する橋梁がない",
        "no such report": "該当する報告がない",
    }
)

SITES_UNUSED = Message(
    "streets.sites_unused",
    "[sites] was not used: evacuation needs [streets].",
    "[sites] は使っていません。避難の評価には [streets] が必要です。",
)
NO_BUILDINGS = Message(
    "streets.no_buildings",
    "Debris on narrow streets was not assessed: that needs [buildings].",
    "細街路の閉塞は評価していません。[buildings] が必要です。",
)
NO_DESTINATION = Message(
    "evacuation.no_destination",
    "Evacuation was not assessed: there is no destination, which is {goal}. See [evacuation] and [sites].",
    "避難先（{goal}）がないため、避難は評価していません。[evacuation] と [sites] を確認してください。",
)
MANY_TOO_NARROW = Message(
    "evacuation.many_too_narrow",
    "{share:.0%} of the crossings have no way out of {width_m:g} m even before an earthquake, as on footpaths and "
    "pavements. They count in evacuation_difficulty: compare it with evacuation_difficulty_before.",
    "交差点の {share:.0%} には、歩道などのため地震前から幅 {width_m:g} m の経路がありません。"
    "これも避難困難率に含むので、地震前の値と比べてください。",
)
UNEVEN_COVER = Message(
    "evacuation.uneven_cover",
    "evacuation_difficulty is too high for the streets as a whole: {assessed:.0%} of the assessed crossings are shut "
    "before any earthquake, against {overall:.0%} of all. Cut the streets to the area that the buildings cover.",
    "evacuation_difficulty は道路全体としては過大です。地震前から通れない交差点は、評価できたものでは {assessed:.0%}、"
    "全体では {overall:.0%} です。道路を建物データの範囲に切り取ってください。",
)
DISCONNECTED = Message(
    "evacuation.disconnected",
    "No street joins {crossings} to a destination, often because the data is cut there or a line stops short. "
    'Their chance of getting out is 0, and their access is "disconnected".',
    "{crossings}は避難先に道路でつながっていません。多くはデータの端か線の途切れです。"
    '避難できる確率は 0、access は "disconnected" です。',
)
ANY_ROUTE = Message(
    "evacuation.any_route",
    "p_reach_any is good to {error:.1%}. Links block independently, given the shaking. Residents use their nearest "
    "crossing within {reach_m:g} m, and need {on_foot_m:g} m on foot.",
    "p_reach_any の誤差は {error:.1%} 程度です。揺れが同じなら各区間は独立に閉塞するとしました。居住者は {reach_m:g} m "
    "以内の最寄りの交差点を使い、徒歩には幅 {on_foot_m:g} m が必要です。",
)
CHANGES_ALTER_COVER = Message(
    "streets.changes_alter_cover",
    "The changes alter which streets or crossings can be assessed. Those have a null _change, but they move the "
    "totals of streets and of evacuation difficulty.",
    "対策により、評価できる道路や交差点が変わります。"
    "それらの _change は空欄ですが、道路と避難困難率の合計には影響します。",
)

REPORTS_UNUSED = Message(
    "reports.unused",
    "Field reports: {reports} not used: {reason}.",
    "現地報告のうち{reports}は使っていません。理由: {reason}。",
)
TOO_FAR = Message("reports.too_far", "over {reach_m:g} m from any road", "どの道路からも {reach_m:g} m より遠い")
DRAWN_BEFORE_REPORTS = Message(
    "reports.drawn_before",
    "p_reach_any was drawn before the field reports and is left out. Other results of realisations ignore them.",
    "p_reach_any は現地報告の前に求めたものなので除きました。試行によるその他の結果は現地報告を反映していません。",
)
CHANGES_IGNORE_REPORTS = Message(
    "reports.ignored_by_changes",
    "Each _change, and any programme, rests on the estimates and ignores the field reports.",
    "各 _change と対策の優先順位は推定値によるもので、現地報告を反映していません。",
)
