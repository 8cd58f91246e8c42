"""The nouns and messages that several folders share."""

from typing import SupportsFloat

from geoquake._notes.figures import Count, Noun, Private
from geoquake._notes.note import Message, Note
from geoquake._notes.words import declare_terms, term

BUILDING = Noun("building", "buildings", "{}棟", is_private=True)
ROW = Noun("row", "rows", "{}行", is_private=True)
# For a number of buildings, rows or households whose noun stands elsewhere in the sentence.
PRIVATE_NUMBER = Noun("", "", "{}", is_private=True)
ZONE = Noun("zone", "zones", "{}地区")
PLACE = Noun("place", "places", "{}か所")
POINT = Noun("point", "points", "{}地点")

declare_terms(
    {
        "no geometry": "位置がない",
        "invalid geometry": "図形が不正",
        "duplicate": "重複",
        "no shaking data": "揺れのデータがない",
        "no ground data": "地盤のデータがない",
        "none": "なし",
    }
)

OUT_OF_RANGE = Message(
    "models.out_of_range",
    "{model} holds for {argument} {low:g} to {high:g}, and was used at {used}.",
    "{model} の適用範囲は {argument} {low:g}～{high:g} ですが、{used} で使いました。",
)
NEW_TABLE_ROWS = Message(
    "models.new_table_rows",
    "The table for {model} has rows that the built-in one lacks: {rows}. If one is mistyped, it is never used.",
    "{model} の表に、組み込みの表にない行があります: {rows}。誤記であれば、その行は使われません。",
)
_FIRST_ROW = Message("rows.first", " (first: row {row})", "（最初は {row} 行目）")
_ROWS_NOT_ASSESSED = Message(
    "rows.not_assessed",
    "{file}: {rows} not assessed: {status}{first}.",
    "{file}: {rows}は評価していません。理由: {status}{first}。",
)


def first_row(label: object) -> Private:
    """`` (first: row 12)``, which a published result leaves out."""
    return Private(_FIRST_ROW(row=str(label)))


def rows_not_assessed(file: str, status: str, count: SupportsFloat, first: object) -> Note:
    """The warning for the rows of a file that are left out for one reason."""
    return _ROWS_NOT_ASSESSED(file=file, rows=Count(count, ROW), status=term(status), first=first_row(first))
