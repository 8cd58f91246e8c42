"""Notes on the layout and the contents of tables."""

from geoquake._notes import Message, Words

SOME_EARTHQUAKES = Words("some earthquakes", "一部の地震")

UNIT_ABOVE_HEADER = Message(
    "tables.unit_above_header",
    '{file} states the unit "{unit}" above its header, and not for which columns. It was not applied: give it under '
    "units, beside the path.",
    "{file} は見出しの上に単位「{unit}」がありますが、どの列のものか不明なため適用していません。"
    "path の隣の units で指定してください。",
)
MERGED_CELLS = Message(
    "tables.merged_cells",
    "{file} has cells that are merged over several rows, such as {cells}. Only the first row has the value. Unmerge "
    "them, and fill in each row.",
    "{file} には複数行にまたがる結合セル（{cells} など）があり、値は先頭の行にしか入りません。"
    "結合を解除して各行に入力してください。",
)
NO_COLLAPSE_COUNT = Message(
    "tables.no_collapse_count",
    "{file}: not used, for want of total_collapse: {earthquakes}.",
    "{file}: total_collapse がないため使っていません: {earthquakes}。",
)
COUNT_NOT_WHOLE = Message(
    "tables.count_not_whole",
    "{file}: {column} is {value}, which is no whole number. If its point marks thousands, remove it.",
    "{file}: {column} が {value} で、整数ではありません。小数点が桁区切りであれば取り除いてください。",
)
