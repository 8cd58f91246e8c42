"""Notes on the names and values of columns."""

from geoquake._notes import Message, Noun, Words

OTHER_VALUE = Noun("other value", "other values", "ほか{}種類の値")
SOME_VALUES = Words("some values", "一部の値")

NEAR_MISS = Message(
    "columns.near_miss",
    '{file} has no {column}, and its column "{header}" was not used. If that holds it, add '
    'columns = {{ {column} = "{header}" }} beside the path.',
    "{file} には {column} がなく、列「{header}」は使っていません。これが該当するなら path の隣に "
    'columns = {{ {column} = "{header}" }} を加えてください。',
)
TAKEN_AS_UNKNOWN = Message(
    "columns.taken_as_unknown",
    '{file}, column "{header}": cannot use {cells}. Taken as unknown.{hint}',
    "{file} の列「{header}」: 読めない値を不明としました: {cells}。{hint}",
)
CELL_IN_ROWS = Message("columns.cell_in_rows", '"{cell}" in {rows}{first}', "「{cell}」が{rows}{first}")
CELLS_AND_MORE = Message("columns.cells_and_more", "{cells} and {more}", "{cells}、{more}")
LIKELY_UNIT = Message(
    "columns.likely_unit",
    ' They look like {units}. If so, add units = {{ {column} = "{unit}" }} beside the path.',
    '単位は {units} のようです。そうであれば path の隣に units = {{ {column} = "{unit}" }} を加えてください。',
)

# These two say where something is odd. Each message after them is an ``oddity``.
IN_FILE = Message("columns.in_file", "{file}: {oddity}", "{file}: {oddity}")
IN_COLUMN = Message("columns.in_column", '{file}, column "{header}": {oddity}', "{file} の列「{header}」: {oddity}")

THREE_DECIMALS = Message(
    "columns.three_decimals",
    "most values of {column} have three decimals. If the mark is for thousands, remove it.",
    "{column} の多くが小数第3位まであります。桁区切りであれば取り除いてください。",
)
MOSTLY_LOW = Message(
    "columns.mostly_low",
    "most values of {column} are under {limit:g}{unit}, which is unusual.{hint}",
    "{column} の多くが {limit:g}{unit} 未満で、通常と異なります。{hint}",
)
MOSTLY_HIGH = Message(
    "columns.mostly_high",
    "most values of {column} are over {limit:g}{unit}, which is unusual.{hint}",
    "{column} の多くが {limit:g}{unit} を超え、通常と異なります。{hint}",
)
SOME_TOO_LARGE = Message(
    "columns.some_too_large",
    "{column} is over {limit:g}{unit} in {rows}{first}. Check it.",
    "{rows}で {column} が {limit:g}{unit} を超えます{first}。確認してください。",
)
STOREYS_IN_FEET = Message(
    "columns.storeys_in_feet",
    'height_m is over {limit:g} m a storey in most rows. If it is in feet, add units = {{ height_m = "ft" }}.',
    '多くの行で階高が {limit:g} m を超えます。フィートなら units = {{ height_m = "ft" }} を加えてください。',
)
HOUSES_IN_FEET = Message(
    "columns.houses_in_feet",
    "most buildings with the outline of a house are over {limit:g} m tall. If height_m is in feet, add "
    'units = {{ height_m = "ft" }}.',
    "住宅ほどの大きさの建物の多くが高さ {limit:g} m を超えます。"
    'フィートなら units = {{ height_m = "ft" }} を加えてください。',
)
HEIGHT_AGAINST_STOREYS = Message(
    "columns.height_against_storeys",
    "height_m and storeys do not fit each other in {rows}{first}. Check them.",
    "{rows}で高さと階数が合いません{first}。確認してください。",
)
FLOOR_AGAINST_FOOTPRINT = Message(
    "columns.floor_against_footprint",
    "floor_area_m2 is far from footprint_m2 times storeys in most rows. Check their units.",
    "多くの行で floor_area_m2 が footprint_m2 × 階数とかけ離れています。単位を確認してください。",
)
FLOOR_AGAINST_OUTLINE = Message(
    "columns.floor_against_outline",
    "floor_area_m2 is far from the outline's area times storeys in most rows. Is it in ft2 or 坪?",
    "多くの行で floor_area_m2 が図形の面積 × 階数とかけ離れています。ft2 か坪ではありませんか。",
)
MOTIONS_DISAGREE = Message(
    "columns.motions_disagree",
    "PGA in gal is usually 3 to 30 times PGV in cm/s, and here it is far from that. Check their units.",
    "PGA（gal）は通常 PGV（cm/s）の 3～30 倍ですが、大きく外れています。単位を確認してください。",
)
PART_OVER_WHOLE = Message(
    "columns.part_over_whole",
    "{part} is more than {whole} in most rows. Are the two swapped, or in different units?",
    "多くの行で {part} が {whole} を超えます。入れ替わっているか、単位が違いませんか。",
)
