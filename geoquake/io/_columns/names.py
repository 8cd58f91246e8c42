"""Which of a file's columns holds each of geoquake's, and which only look as if they might."""

import difflib
import re
from collections.abc import Iterator, Sequence
from typing import Protocol

from geoquake._folding import key, plain
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._columns.units import find_unit, without_unit
from geoquake.io._layers.source import Layer, Raw, Source

# Names that most likely mean a column. What cannot be understood under them is a warning, not an error.
_LIKELY = {
    "year_built": "建築年度 築年 築年月 新築年 新築年月日 建設年度 竣工年度 竣工年月 完成年 "
    "yr_built built_year yrConstrtn",
    "structure": "構造区分 構造名 主構造 主要構造 構造種類 建物構造種別 StructreTy",
    "storeys": "地上階 建物階数 階層数 num_storeys num_stories number_of_storeys number_of_floors strysAbvG",
    "height_m": "建物高 最高高さ building_height measurHgt",
    "floor_area_m2": "延べ床面積 延面積 延床 gross_floor_area totalFlrAr 床面積 floor_area",
    "footprint_m2": "footprint_area buildingFootprintArea",
    "fire_resistance": "耐火区分 fireprfSTy",
    "width_m": "道路幅 道幅 road_width",
    "road_class": "class",
    "diameter_mm": "管口径 diam",
    "year_laid": "施工年度 埋設年度 year_installed",
}
# Words in brackets after a name that say nothing new.
_QUALIFIERS = {
    "西暦",
    "和暦",
    "年",
    "年度",
    "地上",
    "階",
    "人",
    "世帯",
    "戸",
    "棟",
    "度",
    "deg",
    "degrees",
    "10進",
    "years",
}
# Parts of a name that hint at a column, and those that speak against it.
_HINTS = {
    "year_built": ("築|建設|竣工|完成|年代|built|constr|^yr|^year$|^age$|^年$", "面積|構造|area|type|用途"),
    "structure": ("構造|造$|struct|material|taxonomy|^frame", "耐火|fireproof"),
    "storeys": ("階|floors|store?y|stories|levels|nfloor", "地下|below|underground|blw|min|高"),
    "height_m": ("高さ|高$|height|hgt", "標高|type|min|roof"),
    "floor_area_m2": ("床|floorarea|gfa|flrar", "rate|率"),
    "use": ("用途|occupancy|^usetype", "地域|landuse"),
    "residents": ("居住|住民|人口|人数|resident|occupants|population|^pop$|people", "昼|day|residential"),
    "population": ("人口|人数|^pop|jinko|people|resident", "昼|day|密度|dens"),
    "households": ("世帯|household|dwelling", "floors|part"),
    "width_m": ("幅|width|wdth|breadth", "歩道|車道|中央|side|median|roadway|max"),
    "road_class": ("道路種別|道路区分|roadtype|roadclass", "$^"),
    "oneway": ("一方|一通|oneway", "bicycle|bus"),
    "tunnel": ("トンネル|隧道|tunnel", "名|name"),
    "material": ("管種|材|material|^mat$", "$^"),
    "diameter_mm": ("径|dia|size", "media"),
    "year_laid": ("布設|敷設|埋設|施工|laid|install|^year$", "$^"),
    "for_earthquake": ("地震|震災|quake", "$^"),
    "for_fire": ("火事|火災|fire", "$^"),
}
# A shapefile has this many bytes for a column's name.
_SHAPEFILE_BYTES = 10
_TYPO_LIKENESS = 0.8


class Named(Protocol):
    """One of geoquake's columns."""

    @property
    def name(self) -> str: ...

    @property
    def names(self) -> list[str]: ...


def _parts(name: str) -> tuple[str, str]:
    """A header, and what follows it in brackets, after a separator or after Japanese.

    >>> _parts("高さ（cm）"), _parts("height_ft"), _parts("延床面積㎡"), _parts("PGV [ln(cm/s)]"), _parts("use")
    (('高さ', 'cm'), ('height', 'ft'), ('延床面積', 'm2'), ('pgv', 'ln(cm/s)'), ('use', ''))
    """
    text = plain(name)
    for pattern in (r"(.+?) ?[(\[](.+)[)\]]", r"(.+)[ _]([^ _]+)", r"(.*[^ -~])([ -~]+)"):
        found = re.fullmatch(pattern, text)
        if found:
            return found[1], found[2]
    return text, ""


def unit_in_name(name: str, column: str) -> str | None:
    """The unit that a header ends in, if it is one of the column's."""
    ending = _parts(name)[1]
    return ending if ending and find_unit(column, ending) else None


def is_qualifier(text: str) -> bool:
    return plain(text) in _QUALIFIERS


def _all_names(column: Named) -> list[str]:
    return [*column.names, *_LIKELY.get(column.name, "").split()]


def _is_cut_from(name: str, whole: str) -> bool:
    """Whether a shapefile would cut a name down to this one."""
    for encoding in ("utf-8", "cp932"):
        cut = whole.encode(encoding, "replace")[:_SHAPEFILE_BYTES].decode(encoding, "ignore")
        if cut != whole and key(cut) == key(name):
            return True
    return False


def _likely_source(name: str, column: Named, others: Sequence[Named]) -> Source | None:
    """A header that is none of a column's usual names, as its source if it most likely is one."""
    keys = {key(known) for known in _all_names(column)}
    stem, ending = _parts(name)
    if key(name) in keys or (key(stem) in keys and is_qualifier(ending)):
        return Source(column.name, name, lenient=True)
    if key(stem) in keys | {key(without_unit(column.name))} and unit_in_name(name, column.name):
        return Source(column.name, name, lenient=True)
    wholes = [whole for whole in _all_names(column) if _is_cut_from(name, whole)]
    if wholes and not any(_is_cut_from(name, whole) for other in others for whole in _all_names(other)):
        return Source(column.name, name, lenient=True, note=f"taken for a shortened {wholes[0]}")
    return None


def _chosen_source(raw: Raw, column: str, wanted: str) -> Source:
    """The column that the user named, read as its format has it."""
    names = [name for name in raw.frame.columns if isinstance(name, str)]
    found = [name for name in names if name == wanted] or [name for name in names if key(name) == key(wanted)]
    if not found:
        raise InputError(f'{raw.origin}: no column "{wanted}" to take {column} from. {suggestion(wanted, names)}')
    in_format = (source for source in raw.sources if source.column == column and source.name == found[0])
    return next((source for source in in_format if source.cells is None), Source(column, found[0]))


def sources_of(raw: Raw, spec: Layer, column: Named, columns: Sequence[Named] = ()) -> list[Source]:
    """The file's columns that hold one of geoquake's, most trusted first.

    Parameters
    ----------
    raw, spec
        The rows, and the user's settings for them.
    column
        The one to find.
    columns
        All that are read from these rows. A name that is another's is not taken as a likely one.
    """
    if column.name in spec.columns:
        return [_chosen_source(raw, column.name, spec.columns[column.name])]
    # A cell's code can be its position and its id at once.
    taken = {name for own, name in spec.columns.items() if own != "mesh_code"} | raw.unrelated
    free = {name: key(name) for name in raw.frame.columns if isinstance(name, str) and name not in taken}
    in_format = [source for source in raw.sources if source.column == column.name and source.name not in taken]
    of_format = {source.name: source for source in in_format if source.cells is None}

    own_first = sorted(free, key=lambda name: name != column.name)
    usual = dict.fromkeys(name for known in map(key, column.names) for name in own_first if free[name] == known)
    # A key drops the per cent sign, without which a share would pass for a count.
    shares = [name for name in usual if _parts(name)[1] == "%" and not find_unit(column.name, "%")]
    found = [of_format.get(name, Source(column.name, name)) for name in usual if name not in shares]
    found += [source for source in in_format if source.cells is not None or source.name not in usual]

    others = [other for other in columns if other.name != column.name]
    of_others = {key(name) for other in others for name in other.names}
    trust = {key(name): rank for rank, name in enumerate(_all_names(column))}
    for name in sorted(free, key=lambda name: trust.get(free[name], -1)):
        if name not in usual and name not in of_format and free[name] not in of_others:
            found += filter(None, [_likely_source(name, column, others)])
    return found


def near_misses(column: Named, unused: Sequence[str]) -> Iterator[str]:
    """The unused headers that look as if they might hold a column."""
    hint, against = _HINTS.get(column.name, ("$^", "$^"))
    long_names = [key(name) for name in _all_names(column) if len(key(name)) > 4]
    for name in unused:
        folded = key(name)
        # One letter more or less is a slip. A longer ending, as in building_id, makes another word.
        alike = [known for known in long_names if abs(len(known) - len(folded)) <= 1]
        mistyped = difflib.get_close_matches(folded, alike, n=1, cutoff=_TYPO_LIKENESS)
        if (mistyped or re.search(hint, folded)) and not re.search(against, folded):
            yield name
