"""Which of a file's columns holds each of geoquake's, and which only look as if they might."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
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
# Patterns for the parts of a name that hint at a column, and for those that speak against it ("$^" for none).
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
# A name of up to this many letters is like too many other words.
_SHORT_NAME = 4
_MATCHES_NOTHING = "$^"


class Named(Protocol):
    """One of geoquake's columns."""

    @property
    def name(self) -> str:
        """geoquake's name for it."""

    @property
    def names(self) -> list[str]:
        """All its usual names, most trusted first."""


def _stem_and_ending(name: str) -> tuple[str, str]:
    """A header, and what follows it in brackets, after a separator or after Japanese.

    >>> tuple(map(_stem_and_ending, ["高さ（cm）", "height_ft", "延床面積㎡", "PGV [ln(cm/s)]", "use"]))
    (('高さ', 'cm'), ('height', 'ft'), ('延床面積', 'm2'), ('pgv', 'ln(cm/s)'), ('use', ''))
    """
    text = plain(name)
    for pattern in (r"(.+?) ?[(\[](.+)[)\]]", r"(.+)[ _]([^ _]+)", r"(.*[^ -~])([ -~]+)"):
        match = re.fullmatch(pattern, text)
        if match:
            return match[1], match[2]
    return text, ""


def unit_in_name(name: str, column: str) -> str | None:
    """The unit that the header ``name`` ends in, if it is one that geoquake's ``column`` can be in."""
    _, ending = _stem_and_ending(name)
    return ending if ending and find_unit(column, ending) else None


def is_qualifier(text: str) -> bool:
    """Whether a word after a header, such as 西暦 or degrees, says only what is taken for granted."""
    return plain(text) in _QUALIFIERS


def _all_names(column: Named) -> list[str]:
    """A column's usual names, and then its likely ones."""
    return [*column.names, *_LIKELY.get(column.name, "").split()]


def _is_cut_from(header: str, full_name: str) -> bool:
    """Whether a shapefile would cut a name down to this header."""
    for encoding in ("utf-8", "cp932"):
        kept_bytes = full_name.encode(encoding, "replace")[:_SHAPEFILE_BYTES]
        cut_name = kept_bytes.decode(encoding, "ignore")
        if cut_name != full_name and key(cut_name) == key(header):
            return True
    return False


def _names_cut_to(header: str, column: Named) -> list[str]:
    return [name for name in _all_names(column) if _is_cut_from(header, name)]


def _likely_source(header: str, column: Named, rivals: Sequence[Named]) -> Source | None:
    """A header that is none of a column's usual names, as its source if it most likely is one."""
    keys = {key(name) for name in _all_names(column)}
    stem, ending = _stem_and_ending(header)
    if key(header) in keys or (key(stem) in keys and is_qualifier(ending)):
        return Source(column.name, header, lenient=True)

    stem_fits = key(stem) in keys or key(stem) == key(without_unit(column.name))
    if stem_fits and unit_in_name(header, column.name):
        return Source(column.name, header, lenient=True)

    full_names = _names_cut_to(header, column)
    if full_names and not any(_names_cut_to(header, rival) for rival in rivals):
        return Source(column.name, header, lenient=True, note=f"taken for a shortened {full_names[0]}")
    return None


def _chosen_source(raw: Raw, column: str, wanted: str) -> Source:
    """The column that the user named, read as its format has it."""
    headers = [header for header in raw.frame.columns if isinstance(header, str)]
    matches = [wanted] if wanted in headers else [header for header in headers if key(header) == key(wanted)]
    if not matches:
        raise InputError(f'{raw.origin}: no column "{wanted}" to take {column} from. {suggestion(wanted, headers)}')
    header = matches[0]
    for source in raw.sources:
        if source.column == column and source.name == header and source.cells is None:
            return source
    return Source(column, header)


def _usual_headers(column: Named, key_of_header: Mapping[str, str]) -> list[str]:
    """The headers that are one of a column's usual names, most trusted first."""
    # Of headers that differ only in case or punctuation, geoquake's very name comes first.
    exact_first = sorted(key_of_header, key=lambda header: header != column.name)
    headers: list[str] = []
    for name_key in map(key, column.names):
        headers += [header for header in exact_first if key_of_header[header] == name_key]
    return list(dict.fromkeys(headers))


def _is_share_of(header: str, column: Named) -> bool:
    """Whether a header such as 65歳以上(%) is a percentage, where the column is not. Its key has lost the sign."""
    _, ending = _stem_and_ending(header)
    return ending == "%" and not find_unit(column.name, "%")


def _likely_sources(column: Named, key_of_header: Mapping[str, str], columns: Sequence[Named]) -> list[Source]:
    """Those of some headers that most likely hold a column, and are no usual name of another."""
    rivals = [rival for rival in columns if rival.name != column.name]
    rival_keys = {key(name) for rival in rivals for name in rival.names}
    rank_of_key = {key(name): rank for rank, name in enumerate(_all_names(column))}
    sources = []
    # A usual name with a unit or a qualifier after it has no rank, and comes before the merely likely names.
    for header in sorted(key_of_header, key=lambda header: rank_of_key.get(key_of_header[header], -1)):
        if key_of_header[header] in rival_keys:
            continue
        source = _likely_source(header, column, rivals)
        if source is not None:
            sources.append(source)
    return sources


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

    # A header that the user gave to another column is not free. A mesh code, though, can be a position and an id.
    taken = {header for name, header in spec.columns.items() if name != "mesh_code"} | raw.unrelated
    free = {header: key(header) for header in raw.frame.columns if isinstance(header, str) and header not in taken}
    from_format = [source for source in raw.sources if source.column == column.name and source.name not in taken]
    read_by_format = {source.name: source for source in from_format if source.cells is None}

    # 1. The usual names, with the format's codes if it has any for them.
    usual = _usual_headers(column, free)
    sources = [
        read_by_format.get(header, Source(column.name, header)) for header in usual if not _is_share_of(header, column)
    ]
    # 2. What else the publisher's format holds or implies.
    sources += [source for source in from_format if source.cells is not None or source.name not in usual]
    # 3. The likely names.
    remaining = {header: free[header] for header in free if header not in usual and header not in read_by_format}
    return sources + _likely_sources(column, remaining, columns)


def near_misses(column: Named, unused: Sequence[str]) -> Iterator[str]:
    """The unused headers that look as if they might hold a column."""
    hint, against = _HINTS.get(column.name, (_MATCHES_NOTHING, _MATCHES_NOTHING))
    long_keys = [name_key for name_key in map(key, _all_names(column)) if len(name_key) > _SHORT_NAME]
    for header in unused:
        header_key = key(header)
        # One letter more or less is a slip. A longer ending, as in building_id, makes another word.
        of_like_length = [name_key for name_key in long_keys if abs(len(name_key) - len(header_key)) <= 1]
        mistyped = difflib.get_close_matches(header_key, of_like_length, n=1, cutoff=_TYPO_LIKENESS)
        if (mistyped or re.search(hint, header_key)) and not re.search(against, header_key):
            yield header
