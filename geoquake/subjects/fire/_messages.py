"""What is said of fire."""

from geoquake._notes import Message, Noun, Words, declare_terms

declare_terms(
    {"winter": "冬", "summer": "夏", "breakers_share": "感震ブレーカー設置率", "first_aid_share": "初期消火率"}
)

FIRE = Noun("fire", "fires", "{}件", is_private=True)
SITE = Noun("site", "sites", "{}か所")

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
    "Fire spreads as in everyday fires (ogawa_2013). A conflagration needs footprints.",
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
CLUSTERS_ARE_TOUCHY = Message(
    "fire.clusters_are_touchy",
    "Clusters burn whole or not at all: in Tokyo, 1.5 times the leap burns seven times as many buildings. Official "
    'estimates assume a wind. [fire] method = "spread" has one.',
    "クラスターは全焼するか全く燃えないかのどちらかです。東京では延焼限界距離を1.5倍にすると焼失棟数が7倍になります。"
    '公的な被害想定は風を見込んでいます。風を考えるには [fire] method = "spread" を使ってください。',
)
WIND_UNUSED = Message(
    "fire.wind_unused",
    'The wind of [conditions] is not used by the fire method {method}. It needs footprints and method = "spread".',
    '[conditions] の風は、延焼の手法 {method} では使われません。建物の外形と method = "spread" が必要です。',
)
SPREADS = Message(
    "fire.spreads",
    "Fire is followed from building to building for {hours:g} hours, in a steady wind, and ends where the data does. "
    "Its chances come from trial fires, so one building's p_burn is rough. An area's p_fire is a lower bound.",
    "延焼は、一定の風のもとで建物から建物へ {hours:g} 時間追跡し、データの端で止まります。確率は試行計算によるため、"
    "1棟ごとの p_burn は概算です。地区の p_fire は下限値です。",
)
DAMAGE_LAYS_BARE = Message(
    "fire.damage_lays_bare",
    "A wooden building that is half collapsed or worse burns as bare wood, and a fire-proof one passes on no fire. "
    "Both are stand-ins.",
    "半壊以上の木造建物は裸木造として燃え、耐火建築物は延焼を媒介しないものとします。いずれも仮の扱いです。",
)
TOKYO_BREAKERS = Message(
    "fire.tokyo_breakers",
    "Seismic breakers are in {share:.1%} of buildings, as in Tokyo's estimate of 2022.",
    "感震ブレーカーの設置率は、東京都の2022年の被害想定と同じ {share:.1%} としました。",
)
NO_WIND_STATED = Message(
    "fire.no_wind_stated",
    "No wind is stated, so the results are for calm, in which {in_calm} buildings burn. In {speed_ms:g} m/s from "
    "{point}, {in_wind} do, and official estimates assume such a wind. Set [conditions] wind_ms.",
    "風の指定がないため、結果は無風時のもので、焼失は {in_calm} 棟です。"
    "風速 {speed_ms:g} m/s（{point}の風）では "
    "{in_wind} 棟となり、公的な被害想定はこのような風を見込んでいます。[conditions] の wind_ms を指定してください。",
)
IN_CALM = Message("fire.in_calm", "No wind is stated, so fire spreads in calm.", "風の指定がないため、無風としました。")
WIND = Message(
    "fire.wind",
    "The wind is {speed_ms:g} m/s from {point} ({from_deg:g}°).{usual}",
    "風は{point}（{from_deg:g}°）の {speed_ms:g} m/s です。{usual}",
)
USUAL_DIRECTION = Words(" That is the direction of Tokyo's estimates.", "風向は東京都の被害想定に合わせました。")
STATED_CALM = Message("fire.stated_calm", "There is no wind.", "無風とします。")
STILL_SPREADING = Message(
    "fire.still_spreading",
    "Fires are still spreading at hour {hours:g}: {share} of the burned buildings catch in the last hour.",
    "{hours:g} 時間後も延焼は続いています。焼失する建物の {share} は最後の1時間に着火します。",
)
BRIGADES_FIGHT = Message(
    "fire.brigades_fight",
    "Each municipality's brigades put out some of its fires in the first building. They do not hold a fire that has "
    "spread, and no help comes from outside.",
    "各市区町村の消防は、管内の火災の一部を出火建物で消し止めます。延焼した火災の阻止と、他地域からの応援は考えません。",
)
NO_BRIGADES = Message("fire.no_brigades", "No brigade fights the fires.", "消防活動は考えません。")
ENGINES = Words("engines", "消防ポンプ自動車")
PUMPS = Words("portable pumps", "小型動力ポンプ")
USUAL_BRIGADES = Message(
    "fire.usual_brigades",
    "The brigades have {number:.1f} {kind} for each 10,000 buildings: a rough mean for Japan, and a stand-in.",
    "{kind}は、建物 10,000 棟あたり {number:.1f} 台としました。全国の概算平均による仮の値です。",
)
GIVEN_BRIGADES = Message(
    "fire.given_brigades",
    "The brigades' {number:g} {kind} are shared among municipalities by their buildings.",
    "{kind} {number:g} 台を、建物数に応じて市区町村に配分しました。",
)
USUAL_WATER = Message(
    "fire.usual_water",
    "There are {sources:g} sources of water for the brigades in each km², which is Tokyo's standard and a stand-in.",
    "消防水利は 1 km² あたり {sources:g} か所としました。東京消防庁の整備基準による仮の値です。",
)
KNOWN_FIRES = Message(
    "fire.known_fires",
    "The only fires are those of {file}. Each starts in the nearest building within {reach_m:g} m, which passes it on "
    "unless the data says that it is fire-proof.",
    "火災は {file} にあるものだけです。それぞれ {reach_m:g} m 以内で最も近い建物から出火し、"
    "データ上で耐火建築物とされていない限り延焼するものとします。",
)
FROM_THE_START = Message(
    "fire.from_the_start",
    "Known fires with no hour start at hour 0: {fires}.",
    "時刻の指定がない火災 {fires}は、0 時間後に出火するものとしました。",
)
HANGS_ON_CLASSES = Message(
    "fire.hangs_on_classes",
    "The forecast hangs on fire_resistance, which is an estimate: {as_guessed} buildings burn, but {if_bare} if the "
    "wooden ones are of bare wood, as in an old town. Give the column if you can.",
    "予測は、推定した耐火性能（fire_resistance）に左右されます。焼失は {as_guessed} 棟ですが、古い市街地のように"
    "木造建物が裸木造であれば {if_bare} 棟になります。可能であればこの列を指定してください。",
)
HOURS_NOT_READ = Message(
    "fire.hours_not_read",
    '{file}: the column "{column}" was not used, so every fire starts at hour 0. Give the hours after the earthquake, '
    "not the time of day, in a column hour or 経過時間.",
    "{file}: 列「{column}」は使っていないため、すべての火災が 0 時間後に出火します。時刻ではなく発災からの時間を、"
    "列 hour または 経過時間 に入れてください。",
)
REACH_UNASSESSED = Message(
    "fire.reach_unassessed",
    "The known fires are also expected to burn {buildings} that were not assessed. They are in the outlines, and in "
    "no total.",
    "指定した火災は、未評価の建物 {buildings}にも延焼する見込みです。"
    "これらは延焼範囲には含みますが、合計には含みません。",
)
TOO_LATE = Message(
    "fire.too_late",
    "A building in which a fire is known passes it on, even though it is made fire-proof.",
    "出火を指定した建物は、不燃化の対象であっても延焼するものとします。",
)
PROGRAMME_ON_GUESSES = Message(
    "fire.programme_on_guesses",
    "The fire_resistance of {share:.0%} of the buildings is an estimate. The programme shows where works would help, "
    "and not which building to choose there.",
    "建物の {share:.0%} は耐火性能（fire_resistance）が推定値です。対策の一覧は効果のある場所を示すもので、"
    "個々の建物を特定するものではありません。",
)
IN_FIRE_PROOF = Message(
    "fire.in_fire_proof",
    "Known fires in fire-proof buildings do not spread: {fires}{first}. If one has broken out of its building, put it "
    "in the next.",
    "耐火建築物内の火災 {fires}{first}は延焼しません。建物の外に燃え広がっている場合は、隣の建物を指定してください。",
)
SURROUNDED_MEANS = Message(
    "fire.surrounded_means",
    "A site counts as surrounded when buildings within {reach_m:g} m of it have caught on three of its four sides: a "
    "stand-in.",
    "避難場所から {reach_m:g} m 以内の建物が四方のうち三方で着火した場合に、火災に囲まれたものとします。仮の基準です。",
)
SITES_SURROUNDED = Message(
    "fire.sites_surrounded",
    "By hour {hour:g}, fire is likely to surround {sites} for evacuation. Routes still lead there: see the column "
    "surrounded.",
    "{hour:g} 時間後までに、避難場所 {sites}が火災に囲まれる可能性が高くなっています。"
    "経路はそこへも向かいます。列 surrounded を確認してください。",
)
AS_BEFORE_REPORTS = Message(
    "fire.as_before_reports",
    "The reports change no figure of fire: engines are still taken to come by the streets as they were estimated.",
    "現地報告は火災の結果には反映されません。消防車は、推定した道路の状態のもとで到達するものとしたままです。",
)
