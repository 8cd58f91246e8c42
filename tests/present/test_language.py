"""Figures, legends and stored sentences, in English and in Japanese."""

from pathlib import Path

import pandas as pd
import pytest

import geoquake as gq
from geoquake._notes import Words
from geoquake._notes.storage import to_json
from geoquake.present._first_release import patterns
from geoquake.present._language import Language
from geoquake.present._styles import classes_of

FIRST_RELEASE = Path(__file__).parents[2] / "fixtures/formats/version-1/result.gpkg"


@pytest.mark.parametrize(
    ("value", "unit", "english", "japanese"),
    [
        (1234.4, "buildings", "1,234", "1,234"),
        (12.34, "t", "12.3 t", "12.3 トン"),
        (0.123, "share", "12.3 %", "12.3 %"),
        (6, "", "6.0", "6.0"),
        (3, "ha", "3 ha", "3 ha"),
        (float("nan"), "km", "not assessed", "未評価"),
        (float("inf"), "years", "never", "起こらない"),
        (1.234e9, "JPY, 2025 prices", "1.23 billion JPY, 2025 prices", "12.3億円（2025価格）"),
        (5e4, "JPY, 1990s prices", "50,000 JPY, 1990s prices", "5万円（1990年代価格）"),
        (2e6, "NZD, price year not stated", "2 million NZD, price year not stated", "200万NZD（価格年の記載なし）"),
    ],
)
def test_figure_has_its_unit_and_no_more_digits_than_it_deserves(value, unit, english, japanese):
    assert Language("en").figure(value, unit) == english
    assert Language("ja").figure(value, unit) == japanese


def test_legend_is_worded_from_its_bounds_in_both_languages():
    labels = classes_of("buildings", pd.DataFrame({"p_collapse": [0.5]}), "p_collapse").labels
    assert labels[0] == Words("under 1 %", "1 % 未満")
    assert labels[1] == Words("1 to 3 %", "1～3 %")
    assert labels[-1] == Words("60 % or more", "60 % 以上")


def test_sentence_is_matched_only_where_it_has_no_readable_message():
    sentence = "No ground was given: Vs30 is 400 m/s everywhere. Set [ground] vs30."
    messages = [to_json(Words(sentence, "地盤なし")), None, "{broken", to_json(Words("Another sentence.", "別の文"))]
    summary = pd.DataFrame({"kind": "warning", "name": None, "text": sentence, "message": messages})
    from_message, *matched = Language("ja").summary(summary)["text"]
    assert from_message == "地盤なし"
    assert set(matched) == {
        "地盤が与えられていないため、Vs30 は全域で 400 m/s としました。[ground] の vs30 を設定してください。"
    }


def test_result_of_the_first_release_has_its_japanese_report(tmp_path):
    stored = gq.Result.from_geopackage(FIRST_RELEASE)
    assert "message" not in stored.summary
    page = stored.to_report(tmp_path / "r.html", "ja").read_text(encoding="utf-8")
    assert "<td>全壊棟数</td>" in page
    assert "<li>初期消火されない出火が1件あれば" in page


def test_every_pattern_of_the_first_release_fills_its_blanks():
    assert all(japanese.format(*"x" * pattern.groups) for pattern, japanese in patterns())
