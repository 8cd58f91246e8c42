"""The soil that a name in a borehole log stands for."""

import re

from geoquake._folding import key

SOILS = ("fill", "gravel", "coarse_sand", "sand", "silty_sand", "sandy_silt", "silt", "clay", "loam", "peat", "rock")
_NOUNS = {
    "fill": "埋土|盛土|表土|客土|埋戻し?土|埋立土|耕作?土|fill|topsoil",
    "gravel": "礫質土|礫|れき|レキ|玉石|砕石|gravel|cobbles?",
    "sand": "砂質土|砂|しらす|シラス|まさ土?|マサ土?|sand",
    "silt": "シルト|silt",
    "clay": "粘性土|粘土|clay",
    "loam": "ローム|火山灰|黒ボク|loam",
    "peat": "腐植土|泥炭|有機質土|ピート|peat",
    "rock": "岩|土丹|コンクリート|アスファルト|rock|stone",
}
_NOUN = re.compile("|".join(f"(?P<{soil}>{words})" for soil, words in _NOUNS.items()))
_SYMBOLS = {"fi": "fill", "b": "fill", "g": "gravel", "s": "sand", "m": "silt", "c": "clay", "v": "loam", "pt": "peat"}
_SYMBOLS |= {"sm": "silty_sand", "sc": "silty_sand", "sf": "silty_sand", "ms": "sandy_silt", "sp": "sand", "sw": "sand"}
_SYMBOLS |= {"ml": "silt", "mh": "silt", "cl": "clay", "ch": "clay", "gw": "gravel", "gp": "gravel", "gs": "gravel"}


def soil(text: str) -> str:
    """The last noun names the soil. 質 before it means much of another, and 混じり only a little.

    >>> soil("シルト質砂"), soil("シルト混じり砂"), soil("砂礫"), soil("砂岩"), soil("sandy silt")
    ('silty_sand', 'sand', 'gravel', 'rock', 'sandy_silt')
    """
    name = key(re.sub(r"\(.*?\)| with .*", "", text)) or key(text)
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if not (nouns := [found.lastgroup for found in _NOUN.finditer(name)]):
        raise ValueError(text)
    main = "sand" if "互層" in name and "sand" in nouns and "rock" not in nouns else str(nouns[-1])
    if main == "sand" and re.search("(シルト|粘土)質|互層|silty|clayey", name):
        return "silty_sand"
    if main == "sand" and re.search("粗|礫質|coarse|gravelly", name):
        return "coarse_sand"
    return "sandy_silt" if main == "silt" and re.search("砂質|sandy", name) else main
