"""A user's coefficient table is held against the layout of the built-in one."""

import numpy as np
import pandas as pd
import pytest

import geoquake as gq
from builders import houses
from geoquake.models import catalogue, fire

CURVES = "fragility.murao_yamazaki_2000"
TABLE = catalogue()[CURVES].table()


def with_cell(column, row, value):
    table = TABLE.astype({column: object})
    table.loc[row, column] = value
    return table


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.drop(columns="zeta_half"), "no column zeta_half"),
        (TABLE.assign(Zeta_Half=1).rename(columns={"zeta_half": "ZETA HALF"}), 'two columns are called "zeta_half"'),
        (TABLE[:0], "no rows"),
        (with_cell("lambda_half", 2, "four"), '"lambda_half", row 3: "four" is not a number'),
        (with_cell("lambda_half", 0, None), '"lambda_half", row 1'),
        (with_cell("lambda_half", 1, np.inf), '"lambda_half", row 2'),
        (with_cell("zeta_half", 0, 0), "above zero"),
    ],
)
def test_a_faulty_table_is_refused_with_the_place(table, words):
    with pytest.raises(gq.InputError, match=words):
        gq.Ledger({CURVES: table})


def test_full_width_numbers_and_a_shuffled_index_are_read():
    table = TABLE.assign(lambda_collapse="４.５").set_axis(TABLE.index[::-1])
    house = houses([(0, 0)], structure="wood", year_built=1975)
    shaking = pd.DataFrame({"pgv_cms": [np.exp(4.5)]})
    assert gq.assess.building_damage(house, shaking, ledger=gq.Ledger({CURVES: table})).p_collapse[0] == 0.5


def test_a_class_in_two_rows_or_in_none_is_named():
    table = catalogue()["fire.kato_2006"].table()
    with pytest.raises(gq.InputError, match='"fire_proof" in more than one row'):
        fire.kato_2006("bare_wood", 100, table=pd.concat([table, table[:1]]))
    with pytest.raises(gq.InputError, match='Unknown fire_resistance "straw"'):
        fire.kato_2006(["bare_wood", "straw", "paper"], 100)


def test_a_model_without_coefficients_has_no_table_and_a_range_is_put_in_words():
    with pytest.raises(gq.InputError, match="no coefficient table"):
        catalogue()["fire.first_aid"].table()
    assert catalogue()["pipes.jwwa_1998"].valid_range == "The Kobe earthquake; pgv_cms 0 to 120"
