"""What is said of water pipes."""

from geoquake._notes import Message, Noun, Words, declare_terms

PIPE = Noun("pipe", "pipes", "{}本の管")
NODE = Noun("node", "nodes", "{}の節点")
FITTING_NOUNS = {
    "valve": Noun("valve", "valves", "{}基のバルブ"),
    "hydrant": Noun("hydrant", "hydrants", "{}基の消火栓"),
    "source": Noun("source", "sources", "{}か所の水源"),
}

declare_terms(
    {
        "replace_pipes": "管路更新",
        # Statuses.
        "no pipes in the data": "管路のデータがない",
        "no shaking or ground data": "揺れか地盤のデータがない",
        "too far from the pipes": "管路から遠い",
        "joined to no source": "水源につながっていない",
        "no length": "延長がない",
        "no such zone": "該当する地区がない",
        # Types of ground.
        "alluvial_plain": "沖積平地",
        "terrace": "段丘",
        "valley": "谷・旧水部",
        "disturbed_hill": "改変山地",
        "stiff": "良質地盤",
    }
)

# These are not terms, since steel and concrete have other words in Japanese when they are said of a building.
_MATERIALS = {
    "ductile_iron": "ダクタイル鋳鉄管",
    "cast_iron": "鋳鉄管",
    "pvc": "塩化ビニル管",
    "steel": "鋼管",
    "asbestos_cement": "石綿セメント管",
    "polyethylene": "ポリエチレン管",
    "concrete": "コンクリート管",
}


def material_name(material: str) -> Words:
    """The material of a pipe in both languages."""
    return Words(str(material), _MATERIALS.get(material, str(material)))


# The pipes.
DEFAULT_TAKEN = Message(
    "water.default_taken",
    "{file}: {column} of {pipes} is {value} (default_{column}).",
    "{file}: {pipes}の {column} は {value} としました（default_{column}）。",
)
DRAWN_OUT_OF_SCALE = Message(
    "water.drawn_out_of_scale",
    "{file}: the pipes are drawn {scale} times as long as they are stated to be. The stated lengths are used. If the "
    "CRS or its unit is wrong, so is their ground.",
    "{file}: 管路の図形の長さは、記載された延長の {scale} 倍です。記載された延長を用いました。"
    "CRS かその単位が誤っていれば、管路の地盤も誤りです。",
)
RETROFIT_WEIGHTS = Message(
    "water.retrofit_weights",
    "The pipes' retrofit score weighs {weights} ([water.weights], stand-ins).",
    "管路の更新優先度の重みは {weights} です（[water.weights]、仮置き）。",
)
WEIGHT = Message("water.weight", "{part} {weight:g}", "{part} が {weight:g}")

# Lengths by zone.
LENGTHS_NOT_ASSESSED = Message(
    "water.lengths_not_assessed",
    "{file}: {rows} not assessed, for want of a length or a zone of that id.",
    "{file}: {rows}は、延長がないか、その ID の地区がないため、評価していません。",
)
DRAWN_TAKEN_OFF = Message(
    "water.drawn_taken_off",
    "{km} km of [pipe_lengths] are drawn in [pipes], and are counted there (lengths_include_drawn).",
    "[pipe_lengths] のうち {km} km は [pipes] に図形があるため、そちらで数えました（lengths_include_drawn）。",
)
SERVICE_PIPES = Message(
    "water.service_pipes",
    "Each customer, or else household, has {length_m:g} m of {material} service pipe (stand-ins), damaged at the rate "
    "of the smallest distribution pipes.",
    "給水件数（なければ世帯）ごとに{material}の給水管が {length_m:g} m あり（仮置き）、"
    "最小口径の配水管と同じ率で被害を受けるとしました。",
)

# The ground.
GROUND_FROM_LANDFORM = Message(
    "water.ground_from_landform",
    "Where pipes have no ground type, it follows from the landform (a stand-in).",
    "地盤種別のない管路は、地形から定めました（仮置き）。",
)
GROUND_FROM_TERRAIN = Message(
    "water.ground_from_terrain",
    "Where pipes have no ground type, it follows from GSI's landform (terrain.gsi_classes, a stand-in).",
    "地盤種別のない管路は、国土地理院の地形分類から定めました（terrain.gsi_classes、仮置き）。",
)
DEFAULT_GROUND = Message(
    "water.default_ground",
    "Where pipes have no ground type, it is {ground_type} (default_ground_type).",
    "地盤種別のない管路は{ground_type}としました（default_ground_type）。",
)
NO_LIQUEFACTION = Message(
    "water.no_liquefaction",
    "Pipe damage is for ground that does not liquefy, since the study has no [liquefaction].",
    "[liquefaction] がないため、管路の被害は液状化しない地盤のものです。",
)
NO_GROUND_FAILURE = Message(
    "water.no_ground_failure",
    "Pipe damage is from shaking alone: ALA's term for ground failure needs Hazus liquefaction.",
    "管路の被害は揺れのみによるものです。ALA の地盤変状の項には、Hazus の方法による液状化の評価が必要です。",
)
LIQUEFACTION_UNKNOWN = Message(
    "water.liquefaction_unknown",
    "Liquefaction is unknown along {pipes}, and is taken as none there.",
    "{pipes}では液状化が不明のため、液状化なしとしました。",
)

# Being cut off.
FITTINGS_NEED_SOURCES = Message(
    "water.fittings_need_sources",
    "Valves and hydrants were not used: the chance of being cut off needs [sources].",
    "バルブと消火栓は使っていません。水源から切り離される確率には [sources] が必要です。",
)
FITTINGS_OUT_OF_REACH = Message(
    "water.fittings_out_of_reach",
    "{file}: {fittings} over {reach_m:g} m from any pipe, and not used.",
    "{file}: {fittings}は、どの管路からも {reach_m:g} m より遠いため、使っていません。",
)
UNASSESSED_TAKEN_AS_SOUND = Message(
    "water.unassessed_taken_as_sound",
    "The chance of being cut off takes {pipes} that could not be assessed as sound.",
    "水源から切り離される確率では、評価できなかった{pipes}を無被害としました。",
)
NO_SOURCE = Message(
    "water.no_source",
    "No pipe joins {nodes} to a source even before an earthquake.",
    "{nodes}は地震前から水源につながっていません。",
)
CUT_OFF = Message(
    "water.cut_off",
    "For the chance of being cut off, {share:.0%} of repairs count, and each {effect}. {accuracy}",
    "水源から切り離される確率では、被害の {share:.0%} が{effect}としました。{accuracy}",
)
SHUTS_SEGMENT = Words("shuts its valve segment", "そのバルブ区間を止める")
STOPS_PIPE = Words("stops the flow in its pipe, and in no other", "その管だけを止める")
EXACT = Words("Worked out exactly.", "厳密に計算しています。")
SAMPLED = Message(
    "water.cut_off_sampled",
    "From {draws:,} draws, good to {error:.1%}.",
    "{draws:,}回の抽出によるもので、誤差は {error:.1%} 程度です。",
)
