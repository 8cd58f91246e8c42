"""The soil that a name in a borehole log stands for.

A name is read whole. It is cut into phrases, and in each phrase the last noun is the material. A noun before 質 is a
large part of it, and one before 混じり too small a part to change its class.
"""

import re
from typing import NamedTuple

from geoquake._folding import key, plain

SOILS = ("fill", "gravel", "coarse_sand", "sand", "silty_sand", "sandy_silt", "silt", "clay", "loam", "peat", "rock")
_SANDS = ("sand", "coarse_sand", "silty_sand")
_FINES = ("sandy_silt", "silt", "clay", "loam", "peat")
_MOST_LIQUEFIABLE_FIRST = (*_SANDS, "gravel", *_FINES, "rock")

# Where two could start at one place, the longer is in the earlier row.
_NOUNS = {
    "fill": "埋め?土|盛り?土|表土|客土|埋め?戻し?土?|埋め?立て?土|耕作?土|fill|topsoil|made ground",
    "gravel": "砂礫土?|砂れき|砂レキ|砂利|礫質?土|礫|れき|レキ|玉石|転石|巨石|砕石|栗石|岩塊|岩砕|岩ズリ"
    "|sand and gravel|gravel|cobble|boulder",
    "coarse_sand": "粗粒?砂",
    "sand": "砂質?土(?!丹)|砂|しらす|シラス|まさ土?|マサ土?|真砂土?|sand",
    "rock": "岩盤?|土丹|チャート|ドレライト|ホルンフェルス|大理石|コンクリート|アスファルト|rock|stone|shale|granite",
    "silt": "シルト(?:質土)?|ヘドロ|泥(?!炭)|silt",
    "clay": "粘性土|粘質土|粘土(?:質土)?|clay",
    "loam": "ローム|黒ボク土?|黒ぼく土?|loam",
    "peat": "腐[植食]土|泥炭|有機質土|ピート|peat",
    # Words for where a soil came from, for soil at large, or for made ground, which tell no grain size.
    "vague": "土砂|堆積物|崖錐|崩積土|風化土|残積土|火山灰|スコリア|軽石|破砕帯|空洞"
    "|改良土|廃棄物|瓦礫|がれき|ガラ|煉瓦|人工材料",
}
_NOUN = re.compile("|".join(f"(?P<{soil}>{words})" for soil, words in _NOUNS.items()))
# Words that make the noun before them a small part.
_LITTLE = "混じり|混り|まじり|交じり|交り|混入|含み|混"
_GRAIN = "|".join(_NOUNS[soil] for soil in ("gravel", "coarse_sand", "sand", "silt", "clay", "peat"))
# The dot in 玉石・砂混り礫 joins two lesser parts, and parts no phrases.
_JOINED_LESSER = re.compile(rf"(?:^|(?<=[・、,(/\s]))((?:(?:{_GRAIN})・)+)(?=(?:{_GRAIN})(?:{_LITTLE}))")
# What parts one phrase from the next. Between English words a space does not.
_BREAK = re.compile(r"[・、,;/~〜+&]|および|及び|もしくは|または|と|(?<![a-z])\s+|\s+(?![a-z])|\band\b(?! gravel)")
# In 盛土(砂)・粘土互層 the bracket is all that tells the first member's material.
_ORIGIN_OF = re.compile(rf"({_NOUNS['fill']}|{_NOUNS['vague']})\s*\(([^()]*)\)")
# What may follow the material without changing it.
_TAIL = re.compile(r"(?:の?互層|層|主体|優勢|卓越|類|等|[0-9ivx]+|[-_.?])+$")
# In English, what follows these words is a small part.
_ASIDE = re.compile(r"\b(?:with|some|trace|little|occasional)\b[^,;()]*")

_SYMBOLS = {
    "fi": "fill", "b": "fill",
    "g": "gravel", "gw": "gravel", "gp": "gravel", "gs": "gravel",
    "s": "sand", "sp": "sand", "sw": "sand",
    "sm": "silty_sand", "sc": "silty_sand", "sf": "silty_sand",
    "ms": "sandy_silt",
    "m": "silt", "ml": "silt", "mh": "silt",
    "c": "clay", "cl": "clay", "ch": "clay",
    "v": "loam",
    "pt": "peat",
}  # fmt: skip
_ROUND_BRACKETS = str.maketrans("[]【】〔〕", "()()()")
# No real name is longer, and the patterns slow down on endless text.
_LONGEST_NAME = 200


class SoilName(NamedTuple):
    """The class of a name, or None; and in a few words how the name gave it."""

    soil: str | None
    basis: str


def _materials(phrase: str, alternates: bool) -> list[str]:
    """What a phrase is made of: its last noun, or in 砂シルト互層 each noun of the run that ends it."""
    if phrase.isascii():
        # An English noun is a whole word, as sand in sandy is not, and adjectives may follow it.
        nouns = [noun for noun in _NOUN.finditer(phrase) if re.match("s?(?![a-z])", phrase[noun.end() :])]
        return [str(noun.lastgroup) for noun in nouns[-1:]]
    phrase = _TAIL.sub("", phrase).replace("岩破砕帯", "岩")
    nouns = list(_NOUN.finditer(phrase))
    materials: list[str] = []
    end = len(phrase)
    for noun in reversed(nouns):
        if noun.end() != end:
            break
        materials.insert(0, str(noun.lastgroup))
        # The noun before 岩 only says what kind of rock it is.
        if not alternates or noun.lastgroup == "rock":
            break
        end = noun.start()
    return materials


def _qualified(material: str, words: str) -> str:
    """The class of a material, given the words that qualify it."""
    if material in _SANDS and re.search("(シルト|粘土|粘性土|細粒分)質(?!土)|silty|clayey", words):
        return "silty_sand"
    if material == "sand" and re.search("礫質(?!土)|coarse|gravelly", words):
        return "coarse_sand"
    if material == "silt" and re.search("砂質(?!土)|sandy", words):
        return "sandy_silt"
    return material


def _members(text: str, alternates: bool, loose_words: str = "") -> list[str]:
    """The class of each phrase that has a material. ``loose_words`` qualify them all."""
    phrases = [phrase.strip() for phrase in _BREAK.split(text)]
    materials_by_phrase = [(phrase, _materials(phrase, alternates)) for phrase in phrases]
    # So does a phrase that has no material of its own, as in "sand, silty".
    loose_words += " ".join(phrase for phrase, materials in materials_by_phrase if not materials)
    members = []
    for phrase, materials in materials_by_phrase:
        members += [_qualified(material, f"{phrase} {loose_words}") for material in materials]
    return members


def _natural(members: list[str]) -> list[str]:
    """The members that tell a grain size: neither fill, nor vague."""
    return [member for member in members if member in _MOST_LIQUEFIABLE_FIRST]


def _all_members(name: str) -> list[str]:
    """The members of a name. Those in brackets count only if the rest names no material."""
    alternates = "互層" in name
    name = _ORIGIN_OF.sub(r"\1/\2/", name)
    bracketed = "/".join(re.findall(r"\(([^()]*)", name))
    outside = re.sub(r"\([^()]*\)?|\)", "/", name)
    loose_words = "" if _members(bracketed, alternates) else bracketed
    for text in (outside, bracketed):
        joined = _JOINED_LESSER.sub(lambda lesser: lesser[1].replace("・", "混"), text)
        members = _members(joined, alternates, loose_words)
        # It takes two to alternate, so in 砂・礫混じりシルト互層 the dot does part them.
        if alternates and len(members) < 2:
            members = _members(text, alternates, loose_words)
        if _natural(members):
            return members
    return _members(f"{outside}/{bracketed}", alternates)


def classify(text: str) -> SoilName:
    """The class of a soil's name.

    >>> [classify(name).soil for name in ("シルト質砂", "シルト混じり砂", "砂岩", "盛土（粘土）", "礫混り土")]
    ['silty_sand', 'sand', 'rock', 'clay', None]
    """
    name = plain(text)[:_LONGEST_NAME]
    name = name.replace("_", " ").translate(_ROUND_BRACKETS)
    # In a symbol such as S-M or SP-SM, what follows the hyphen is a small part.
    main_part = re.split(r"[-(]", name)[0]
    symbol = key(main_part) or key(name)
    if symbol in _SYMBOLS and (name.isascii() or symbol == key(name)):
        return SoilName(_SYMBOLS[symbol], "symbol")

    members = _all_members(_ASIDE.sub("", name))
    natural = _natural(members)
    if not natural:
        return SoilName("fill", "fill of no stated material") if "fill" in members else SoilName(None, "not known")
    if len(set(natural)) == 1:
        return SoilName(natural[0], "material")
    # Beside a rock, a soil is what that rock has weathered to, or the reverse. The last name is the standard one.
    kinds = {"rock"} if natural[-1] == "rock" else set(natural) - {"rock"}
    if len(kinds) == 1:
        return SoilName(natural[-1], "last of a rock and a soil")
    if kinds.intersection(_SANDS) and kinds.intersection(_FINES):
        return SoilName("silty_sand", "sand alternating with fine soil")
    return SoilName(min(kinds, key=_MOST_LIQUEFIABLE_FIRST.index), "most liquefiable of several")


def soil(text: str) -> str | None:
    """The class in a table's cell. None if it speaks of soil and tells no class, and a ValueError if it does not."""
    soil_class = classify(text).soil
    if soil_class is None and not _NOUN.search(plain(text)):
        raise ValueError(text)
    return soil_class
