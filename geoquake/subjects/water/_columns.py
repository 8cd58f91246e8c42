"""The columns of water pipes, with the Japanese codes for their materials."""

import re

import pandas as pd

from geoquake._arrays import take
from geoquake._folding import key, plain
from geoquake.io._columns.conversion import distinct
from geoquake.io._columns.quantities import GROUND_TYPE
from geoquake.io._columns.schema import Column, Schema, categories, numbers
from geoquake.io._columns.values import category, flag, length_m, quantity, year
from geoquake.io.formats._epanet.layer import DIAMETER_LIMITS_MM

# Each material, with the other words for it.
MATERIALS = {
    "ductile_iron": "dip dcip di ductile ダクタイル ダクタイル鋳鉄 ダクタイル鋳鉄管",
    "cast_iron": "cip ci fc 鋳鉄 鋳鉄管 普通鋳鉄管 高級鋳鉄管",
    "pvc": "vp hivp hi-vp 塩ビ 塩ビ管 塩化ビニル管 硬質塩化ビニル管 ビニル管",
    "steel": "sp stpw stw welded_steel 鋼 鋼管 溶接鋼管",
    "asbestos_cement": "acp ac 石綿管 石綿セメント管",
    "polyethylene": "pe pep pp hppe hdpe ポリエチレン管 配水用ポリエチレン管",
    "concrete": "rcp pccp コンクリート管",
}
_RESISTANT_JOINTS = {
    *("gx", "ns", "s", "sii", "s2", "us", "kf", "uf", "pii", "pn", "s50", "ef"),
    *("耐震", "耐震継手", "融着", "resistant"),
}
_ORDINARY_JOINTS = {
    *("a", "k", "t", "u", "ts", "rr"),
    *("一般", "一般継手", "非耐震", "ordinary", "notresistant", "nonresistant"),
}
_KNOWN_JOINTS = _RESISTANT_JOINTS | _ORDINARY_JOINTS
# A last word after a hyphen, a bracket or a space, as in DIP-K and DIP(NS).
_LAST_WORD = re.compile(r"(?P<before>.+?)[-( ]+(?P<word>\w+)\)?")
_bare_material = category({"unknown": "9999", **MATERIALS})


def _joint_code(text: str) -> str:
    """A joint's code without the Japanese for "type" after it, as in NS形."""
    return key(text).removesuffix("形").removesuffix("型")


def material(text: str) -> str | None:
    """The material, whatever joint is written after it.

    >>> material("dip(ns)"), material("dip-k"), material("hi-vp")
    ('ductile_iron', 'ductile_iron', 'pvc')
    """
    parts = _LAST_WORD.fullmatch(text)
    if parts and _joint_code(parts["word"]) in _KNOWN_JOINTS:
        return _bare_material(parts["before"])
    return _bare_material(text)


def resistant(text: str) -> float:
    """Whether a flag, a joint's code, or a material with one after it, means earthquake-resistant joints."""
    code = _joint_code(text)
    parts = _LAST_WORD.fullmatch(text)
    if parts and code not in _KNOWN_JOINTS:
        # This raises unless a material stands before the code, so "hardly resistant" is never read by its last word.
        _bare_material(parts["before"])
        code = _joint_code(parts["word"])
    if code in _KNOWN_JOINTS:
        return float(code in _RESISTANT_JOINTS)
    return flag(text)


def _names_resistant_joints(material_text: str) -> float:
    parts = _LAST_WORD.fullmatch(material_text)
    return float(parts is not None and _joint_code(parts["word"]) in _RESISTANT_JOINTS)


MATERIAL = Column("material", "管種 材質 管材 pipe_material", material, expected=f"Known: {', '.join(MATERIALS)}.")
DIAMETER = numbers(
    "diameter_mm", "diameter 口径 口径mm 管径 呼び径", *DIAMETER_LIMITS_MM, quantity("φ|ø|dn|mm"), (0, 9999)
)
JOINTS = Column(
    "resistant_joints",
    "joint joints 継手 継手形式 耐震継手 耐震管",
    resistant,
    (0, 1),
    expected="Expected yes, no or a code such as NS or K.",
    # T is a kind of joint, but in a column that also holds F it means true.
    dialects={"f": {"t": "yes"}},
)
LENGTH = numbers("length_m", "延長 延長m 管路延長", 0, 1e6, length_m, (9999,))
_YEAR_LAID = numbers(
    "year_laid", "布設年 布設年度 敷設年 敷設年度 year_installed install_year", 1800, 2100, year, (0, 1, 9999)
)
_ROLE = categories(
    "role", "管路区分 重要度", {"primary": "一次 基幹 幹線", "secondary": "二次 配水本管", "minor": "配水小管 配水支管"}
)
# On a map of the ground a column named "class" is the ground's. On pipes it would be something else.
_GROUND_TYPE = Column(
    GROUND_TYPE.name, GROUND_TYPE.aliases.removeprefix("class "), GROUND_TYPE.parse, expected=GROUND_TYPE.expected
)

PIPES = Schema(
    "pipes",
    ("line",),
    (Column("pipe_id", "管路番号 管番号 id"), MATERIAL, DIAMETER, _YEAR_LAID, JOINTS, LENGTH, _ROLE, _GROUND_TYPE),
    needs_attributes=True,
    lists_assets=True,
    is_checked=True,
)
FITTINGS = tuple(
    Schema(name, ("point",), (Column("name", "名称 id"),), lists_assets=True, is_checked=True)
    for name in ("valves", "hydrants", "sources")
)


def with_joints(values: pd.DataFrame, frame: pd.DataFrame, material_headers: list[str]) -> pd.DataFrame:
    """The standard columns, with resistant joints wherever none are stated and the material names them: DIP(NS).

    ``frame`` is the user's table, and ``material_headers`` are its columns that the material was read from.
    """
    for header in material_headers:
        codes, cells = distinct(frame[header])
        by_cell = [_names_resistant_joints(plain(cell)) for cell in cells]
        by_row = pd.Series(take(by_cell, codes))
        joints = values["resistant_joints"].fillna(by_row.where(by_row > 0))
        values = values.assign(resistant_joints=joints)
    return values
