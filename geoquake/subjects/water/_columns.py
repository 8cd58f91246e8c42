"""The columns of water pipes, with the Japanese codes for their materials."""

import re

import pandas as pd

from geoquake._arrays import take
from geoquake._folding import key, plain
from geoquake.io._columns import values as _values
from geoquake.io._columns.quantities import GROUND_TYPE
from geoquake.io._columns.schema import Column, Schema, categories, distinct, numbers
from geoquake.io.formats._epanet.layer import DIAMETER_LIMITS_MM

MATERIALS = {
    "ductile_iron": "dip dcip di ductile ダクタイル ダクタイル鋳鉄 ダクタイル鋳鉄管",
    "cast_iron": "cip ci fc 鋳鉄 鋳鉄管 普通鋳鉄管 高級鋳鉄管",
    "pvc": "vp hivp hi-vp 塩ビ 塩ビ管 塩化ビニル管 硬質塩化ビニル管 ビニル管",
    "steel": "sp stpw stw welded_steel 鋼 鋼管 溶接鋼管",
    "asbestos_cement": "acp ac 石綿管 石綿セメント管",
    "polyethylene": "pe pep pp hppe hdpe ポリエチレン管 配水用ポリエチレン管",
    "concrete": "rcp pccp コンクリート管",
}
_RESISTANT = (
    "gx",
    "ns",
    "s",
    "sii",
    "s2",
    "us",
    "kf",
    "uf",
    "pii",
    "pn",
    "s50",
    "ef",
    "耐震",
    "耐震継手",
    "融着",
    "resistant",
)
_ORDINARY = ("a", "k", "t", "u", "ts", "rr", "一般", "一般継手", "非耐震", "ordinary", "notresistant", "nonresistant")
_material = _values.category({"unknown": "9999", **MATERIALS})


def _joint_code(text: str) -> str:
    return key(text).removesuffix("形").removesuffix("型")


def material(text: str) -> str | None:
    """The material, whatever joint is written after it.

    >>> material("dip(ns)"), material("dip-k"), material("hi-vp")
    ('ductile_iron', 'ductile_iron', 'pvc')
    """
    found = re.fullmatch(r"(.+?)[-( ]+(\w+)\)?", text)
    return _material(found[1] if found and _joint_code(found[2]) in (*_RESISTANT, *_ORDINARY) else text)


def resistant(text: str) -> float:
    """Whether a flag, a joint's code, or a material with one after it, means earthquake-resistant joints."""
    code = _joint_code(text)
    after_material = re.fullmatch(r"(.+)[-( ]+(\w+)\)?", text)
    if after_material and code not in (*_RESISTANT, *_ORDINARY):
        # What stands before the code must be a material, so that "not resistant" is never read by its last word.
        _material(after_material[1])
        code = _joint_code(after_material[2])
    if code in (*_RESISTANT, *_ORDINARY):
        return float(code in _RESISTANT)
    return _values.flag(text)


def _joint_in_material(text: str) -> float:
    found = re.fullmatch(r".+?[-( ]+(\w+)\)?", text)
    return float(found is not None and _joint_code(found[1]) in _RESISTANT)


MATERIAL = Column("material", "管種 材質 管材 pipe_material", material, expected=f"Known: {', '.join(MATERIALS)}.")
DIAMETER = numbers(
    "diameter_mm", "diameter 口径 口径mm 管径 呼び径", *DIAMETER_LIMITS_MM, _values.quantity("φ|ø|dn|mm"), (0, 9999)
)
JOINTS = Column(
    "resistant_joints",
    "joint joints 継手 継手形式 耐震継手 耐震管",
    resistant,
    (0, 1),
    expected="Expected yes, no or a code such as NS or K.",
    # T is a kind of joint, but beside F it is true.
    dialects={"f": {"t": "yes"}},
)
LENGTH = numbers("length_m", "延長 延長m 管路延長", 0, 1e6, _values.length_m, (9999,))

PIPES = Schema(
    "pipes",
    ("line",),
    (
        Column("pipe_id", "管路番号 管番号 id"),
        MATERIAL,
        DIAMETER,
        numbers(
            "year_laid",
            "布設年 布設年度 敷設年 敷設年度 year_installed install_year",
            1800,
            2100,
            _values.year,
            (0, 1, 9999),
        ),
        JOINTS,
        LENGTH,
        categories(
            "role",
            "管路区分 重要度",
            {"primary": "一次 基幹 幹線", "secondary": "二次 配水本管", "minor": "配水小管 配水支管"},
        ),
        Column(
            GROUND_TYPE.name,
            GROUND_TYPE.aliases.removeprefix("class "),
            GROUND_TYPE.parse,
            expected=GROUND_TYPE.expected,
        ),
    ),
    needs_attributes=True,
    lists_assets=True,
    is_checked=True,
)
FITTINGS = tuple(
    Schema(name, ("point",), (Column("name", "名称 id"),), lists_assets=True, is_checked=True)
    for name in ("valves", "hydrants", "sources")
)


def with_joints(values: pd.DataFrame, frame: pd.DataFrame, sources: list[str]) -> pd.DataFrame:
    """With the joints that a material's code names, as in DIP(NS)."""
    for source in sources:
        codes, texts = distinct(frame[source])
        named = take([_joint_in_material(plain(text)) for text in texts], codes)
        values = values.assign(resistant_joints=values["resistant_joints"].fillna(pd.Series(named).where(named > 0)))
    return values
