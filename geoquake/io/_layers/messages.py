"""Notes on the files, positions and geometry of layers."""

from itertools import permutations

from geoquake._notes import Message, Noun, Words, declare_terms


def _wrong_shape_terms() -> dict[str, str]:
    """The statuses such as "not a point or polygon", for any one or two shapes that a layer can take."""
    shapes = {"point": "点", "line": "線", "polygon": "面"}
    terms = {f"not a {shape}": f"{japanese}ではない" for shape, japanese in shapes.items()}
    for first, second in permutations(shapes, 2):
        terms[f"not a {first} or {second}"] = f"{shapes[first]}でも{shapes[second]}でもない"
    return terms


declare_terms({"far from the other rows": "他の行から遠い", **_wrong_shape_terms()})

FILE = Noun("file", "files", "{}個のファイル", is_partitioned=False)

# Files.
FILES_TOGETHER = Message(
    "layers.files_together",
    "The {files} in {folder} are taken together as {layer}.",
    "{folder} にある{files}をまとめて {layer} としました。",
)
NO_DBF = Message(
    "layers.no_dbf",
    "{file} has no .dbf file beside it, so it has no attributes.",
    "{file} は同じ場所に .dbf ファイルがないため、属性がありません。",
)
READER_WARNING = Message("layers.reader_warning", "{file}: {warning}", "{file}: 読み込み時の警告: {warning}")

# Positions and geometry.
DEGREES_ASSUMED = Message(
    "layers.degrees_assumed",
    "{file}: longitude and latitude are taken as WGS 84 (JGD2011 is the same here).",
    "{file}: 経緯度は WGS 84 としました（JGD2011 と同等）。",
)
CRS_OVERRIDDEN = Message(
    "layers.crs_overridden",
    '{file} says it is in "{stated}", and was read as {asked} as the study asks.',
    "{file} には「{stated}」とありますが、指定どおり {asked} として読みました。",
)
GEOMETRY_REPAIRED = Message(
    "layers.geometry_repaired",
    "{file}: invalid geometry was repaired in {rows}.",
    "{file}: {rows}の不正な図形を修復しました。",
)
FAR_ROWS = Message(
    "layers.far_rows",
    "{file}: {rows} far from the others{first}. Check the positions. {outcome}",
    "{file}: {rows}が他から遠く離れています{first}。位置を確認してください。{outcome}",
)
FIRST_FAR_ROW = Message(
    "layers.first_far_row",
    " (first: row {row}, at {x:.6g}, {y:.6g})",
    "（最初は {row} 行目、位置 {x:.6g}, {y:.6g}）",
)
THEY_ARE_LEFT_OUT = Words("They are left out.", "除外しました。")
THEY_ARE_ASSESSED = Words("They are assessed where they are.", "その位置のまま評価しました。")

# Datums.
NO_KNOWN_SHIFT = Message(
    "datum.no_known_shift",
    '{file} is on a datum with no known shift there ("{datum}"), so it may be hundreds of metres off. State its CRS '
    'beside the path. The Tokyo Datum is "EPSG:4301", and its planes 30161 to 30179.',
    "{file} の測地系（{datum}）は変換方法が不明で、数百 m ずれているおそれがあります。path の隣に crs を"
    '書いてください。日本測地系は "EPSG:4301"、その平面直角座標系は 30161～30179 です。',
)
TOKYO_ON_ISLAND = Message(
    "datum.tokyo_on_island",
    "{file} is on the Tokyo Datum, and on a far island, where the shift that was used is off by {error}. Convert it "
    "with GSI's TKY2JGD first.",
    "{file} は日本測地系で、離島にあります。使った変換はそこでは{error}ずれます。"
    "先に国土地理院の TKY2JGD で変換してください。",
)
ABOUT_METRES = Message("datum.about_metres", "about {metres} m", "約 {metres} m")
HUNDREDS_OF_METRES = Words("hundreds of metres", "数百 m")
TOKYO_SHIFTED = Message(
    "datum.tokyo_shifted",
    "{file} is on the Tokyo Datum, and was shifted by about 450 m, to within {accuracy:g} m.",
    "{file} は日本測地系のため、約 450 m 移動しました（誤差 {accuracy:g} m 以内）。",
)
TOKYO_SHIFTED_AS_STATED = Message(
    "datum.tokyo_shifted_as_stated",
    "{file} is on the Tokyo Datum, and was shifted as its own CRS says.",
    "{file} は日本測地系のため、その CRS の記載どおりに移動しました。",
)
SHIFTED = Message(
    "datum.shifted",
    '{file} is on the datum "{datum}", and was shifted by {metres} m, {accuracy}.',
    "{file} の測地系は {datum} のため、{metres} m 移動しました（{accuracy}）。",
)
WITHIN_METRES = Message("datum.within_metres", "to within {metres:g} m", "誤差 {metres:g} m 以内")
NO_STATED_ACCURACY = Words("with no stated accuracy", "精度の記載なし")
TOKYO_ROWS_NOT_SHIFTED = Message(
    "datum.tokyo_rows_not_shifted",
    '{file}, column "{header}": rows on the Tokyo Datum were not shifted, and are about 450 m off. If all are on it, '
    'add crs = "EPSG:4301" beside the path.',
    "{file} の列「{header}」: 日本測地系の行は変換しておらず、約 450 m ずれています。"
    'すべて日本測地系なら path の隣に crs = "EPSG:4301" を加えてください。',
)

# A layer as a whole.
ROWS_MAY_BE_COUNTS = Message(
    "layers.rows_may_be_counts",
    '{file}: each row is taken as one building. If its column "{header}" says how many a row stands for, give the '
    "table under [building_counts] instead.",
    "{file}: 1行を1棟としました。列「{header}」が棟数なら、この表は [building_counts] に指定してください。",
)
NOTHING_RECOGNISED = Message(
    "layers.nothing_recognised",
    "{file}: none of its columns was recognised ({headers}), so every attribute is a default. Name yours under "
    "[{section}] columns.",
    "{file}: どの列も認識できず（{headers}）、属性はすべて既定値です。[{section}] の columns で指定してください。",
)
