"""What a building is used for, under the names and codes of PLATEAU, OpenStreetMap and Japanese directories."""

from geoquake.io._columns.schema import categories

# Each class has its other spellings, separated by spaces. The numbers are PLATEAU's codes.

# The kinds of Table 6 of Ogawa, Akiyama, Sengoku & Shibasaki, apart from houses and apartments.
BUSINESSES = {
    "theater": "theatre cinema 劇場 映画館",
    "cabaret": "nightclub キャバレー",
    "bar": "pub バー スナック 居酒屋",
    "restaurant": "cafe fast_food food_court 飲食店 料理店 レストラン 喫茶店 食堂",
    "department_store": "mall 百貨店 デパート",
    "shop": "article_store store retail supermarket convenience pharmacy bakery clothes hairdresser kiosk fuel 店舗 "
    "物品販売店 物販店 小売店 スーパー コンビニ 商業施設 商業系複合施設 402 404",
    "hotel": "hostel guest_house motel ホテル 旅館 宿泊施設 403",
    "hospital": "病院",
    "clinic": "doctors dentist 診療所 医院 歯科",
    "dormitory": "nursing_home 寄宿舎 寮",
    "nursery_school": "nursery childcare 保育園 保育所",
    "kindergarten": "幼稚園",
    "school": "elementary_school 学校 小学校 中学校 高等学校 文教厚生施設 422",
    "university": "college 大学",
    "public_bath": "公衆浴場 銭湯",
    "factory": "industrial manufacture works 工場 作業所 供給処理施設 441 452",
    "office": "commercial bank post_office police fire_station townhall library community_centre public civic "
    "government 事務所 事業所 オフィス 業務施設 官公庁施設 401 421",
}
USES = {
    "house": "detached semidetached_house terrace dwelling 住宅 専用住宅 戸建 戸建住宅 一戸建 独立住宅 長屋 居宅 411",
    "apartment": "apartments condominium flats 共同住宅 集合住宅 マンション アパート 412",
    "house_with_shop": "併用住宅 店舗併用住宅 店舗等併用住宅 作業所併用住宅 413 415",
    "apartment_with_shop": "店舗等併用共同住宅 414",
    **BUSINESSES,
    "warehouse": "倉庫 運輸倉庫施設 農林漁業用施設 431 451",
    "shed": "garage garages roof carport hut 物置 車庫",
    "landmark": "temple shrine church chapel cathedral 神社 寺院 寺社 目標物",
    "other": "train_station transportation service parking その他 防衛施設 453 454",
}
FIRE_RESISTANCES = {
    "fire_proof": "fire_resistant 耐火 耐火造 耐火建築物 1001",
    "semi_fire_proof": "quasi_fire_proof 準耐火 準耐火造 準耐火建築物 1002",
    "fire_preventive": "防火 防火造 防火木造 その他 1003",
    "bare_wood": "裸木造 木造",
}

# OpenStreetMap's "residential" does not say whether it is a house or apartments.
USE = categories("use", "usage 用途 建物用途 主要用途 building", USES | {"unknown": "9999 461 yes residential"})
BUSINESS = categories("business", "業種 業態", BUSINESSES)
FIRE_RESISTANCE = categories(
    "fire_resistance",
    "耐火構造 耐火構造種別 耐火性能 fireproofStructureType",
    FIRE_RESISTANCES | {"unknown": "9999 1011"},
)
BUILDING_CLASS = categories(
    "building_class",
    "建物区分",
    {
        "ordinary": "普通建物 3001",
        "solid": "堅ろう建物 堅牢建物 3002",
        "open": "普通無壁舎 堅ろう無壁舎 3003 3004",
        "unknown": "9999 3000 分類しない建物 その他",
    },
)
