import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoquake._folding import plain
from geoquake.io._columns import values

WIDTH = values.least(values.length_m)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("4", 4), ("4 m", 4), ("4,5", 4.5), ("４．５ｍ", 4.5), ("3.0m〜5.5m", 4.25), ("3～5.5m", 4.25),
        ("3m-5.5m未満", 4.25), ("3m以上5.5m未満", 4.25), ("3m未満", 1.5), ("13.0m〜", 13), ("12'", 3.6576),
        ("6'6\"", 1.9812), ("10 ft", 3.048), ("250 cm", 2.5), ("6;4", 4), ("['6', '4.5']", 4.5), ("~4", 4),
    ],
)  # fmt: skip
def test_widths(text, metres):
    assert WIDTH(plain(text)) == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", ["1981", "昭和56年", "S56", "Ｓ５６．６", "1981-06-01", "1981/6/1", "1.6.1981", "19810601", "1981年6月"]
)
def test_years(text):
    assert values.year(plain(text)) == 1981


@pytest.mark.parametrize("text", ["before 1981", "昭和56年以前", "old"])
def test_a_bound_is_not_a_year(text):
    with pytest.raises(ValueError, match=plain(text)):
        values.year(plain(text))


@settings(max_examples=400)
@given(st.text("0123456789.,;'\"[]~〜-+ emft年階昭和s元未満以上", max_size=12))
def test_any_text_gives_a_number_or_a_value_error(text):
    for parse in (WIDTH, values.year, values.storeys, values.number):
        with contextlib.suppress(ValueError):
            assert not math.isinf(parse(plain(text)))
