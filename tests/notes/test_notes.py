"""Warnings and assumptions are data, and can be said in either language."""

import re
from string import Formatter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoquake._notes import Count, Listed, Message, Private, Span, Words, term
from geoquake._notes.merging import merged
from geoquake._notes.messages import BUILDING, rows_not_assessed
from geoquake._notes.note import known_messages
from geoquake._notes.storage import from_json, to_json
from geoquake.subjects._list import all_goals, all_quantities

JAPANESE = re.compile("[ぁ-んァ-ヶ一-龯、。（）「」：～]")
MIXED = Message("test.mixed", "{count} at {span}: {items}{example}.", "{span} で{count}: {items}{example}。")


def blanks(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def has_english_words(template):
    return re.search("[A-Za-z]{2}", re.sub("{[^}]*}", "", template)) is not None


def test_every_message_has_both_languages_with_the_same_blanks():
    messages = known_messages().values()
    assert len(messages) > 200
    assert [one.id for one in messages if blanks(one.en) != blanks(one.ja)] == []
    assert [one.id for one in messages if has_english_words(one.en) and not JAPANESE.search(one.ja)] == []


def test_every_figure_and_goal_is_named_in_both_languages():
    declared = [*all_quantities().values(), *all_goals().values()]
    words = [value for one in declared for value in vars(one).values() if isinstance(value, Words)]
    assert len(words) > 100
    assert [one.en for one in words if not JAPANESE.search(one.ja)] == []


def test_two_messages_cannot_share_an_id():
    with pytest.raises(ValueError, match=r"test\.mixed"):
        Message("test.mixed", "Another.", "別のもの。")


def test_a_note_is_said_in_each_language():
    note = rows_not_assessed("a.csv", "no geometry", np.int64(1204), 7)
    assert note.say("en") == "a.csv: 1,204 rows not assessed: no geometry (first: row 7)."
    assert note.say("ja") == "a.csv: 1,204行は評価していません。理由: 位置がない（最初は 7 行目）。"


def mixed(count, value, example="x"):
    items = Listed((term("duplicate"), 2.5))
    return MIXED(count=Count(count, BUILDING), span=Span.of(value), items=items, example=Private(example))


def test_a_note_comes_back_from_its_json():
    note = mixed(np.int64(3), np.float64(0.25))
    assert from_json(to_json(note), note.say("en")) == note


@pytest.mark.parametrize(
    "stored",
    [None, np.nan, "", "[", "3", '{"id": "gone", "figures": {}}', '{"id": "test.mixed", "figures": {}}', '{"kind": 1}'],
)
def test_a_stored_note_that_cannot_be_read_is_no_error(stored):
    assert from_json(stored) is None


def test_a_sentence_that_was_edited_is_not_shown_as_the_note_that_it_was():
    assert from_json(to_json(mixed(3, 1)), "Something else.") is None


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 10**6), st.integers(-50, 50)), min_size=1, max_size=6))
def test_the_notes_of_partitions_join_into_that_of_the_whole(parts):
    counts, values = zip(*parts, strict=True)
    (whole,) = merged(mixed(count, value, f"#{place}") for place, (count, value) in enumerate(parts))
    noun = "building" if sum(counts) == 1 else "buildings"
    span = f"{min(values)}" if min(values) == max(values) else f"{min(values)} to {max(values)}"
    assert whole.say("en") == f"{sum(counts):,} {noun} at {span}: duplicate, 2.5#0."


def test_notes_that_differ_in_a_name_stay_apart():
    notes = [rows_not_assessed(file, "duplicate", 2, 1) for file in ("a1.csv", "a2.csv", "a1.csv")]
    assert [note.figures["rows"].number for note in merged(notes)] == [4, 2]
