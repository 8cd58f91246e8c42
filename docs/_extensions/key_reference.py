"""Writes the reference of the study file's keys, from the classes of settings and their docstrings."""

import inspect
import json
import math
import textwrap
from collections.abc import Iterator, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from public_interface import descriptions, study_file
from pydantic import WrapValidator
from pydantic.fields import FieldInfo
from rst import directive, heading, write_page
from sphinx.application import Sphinx

from geoquake import Composite, Layer, Study
from geoquake._settings import Settings, sections_in, takes_path
from geoquake.io._maps.maps import MapLayer

_INTRODUCTION = """\
Every key that a study file can have. :doc:`../study-file` says how to write one and run it. A key with no default shown
can be left out, and its description says what then happens. In Python a section is a dict of the same keys."""
_PLAIN_TYPES = {float: "number", int: "whole number", bool: "true or false", str: "text"}
_LIMITS = {"gt": "above", "ge": "from", "lt": "below", "le": "up to"}
# Many sections have the keys of these, which are therefore listed once, at the end.
_SHARED = {Layer: ":ref:`layer <keys-of-a-layer>`", MapLayer: ":ref:`map <keys-of-a-map>`"}


def _as_toml(value: Any) -> str:
    # Of text, numbers, flags and lists, JSON writes what TOML does.
    return f"``{json.dumps(value, ensure_ascii=False)}``"


def _type_in_words(annotation: Any) -> str:
    origin = get_origin(annotation)
    arguments = [argument for argument in get_args(annotation) if argument is not NoneType]
    if origin is Annotated:
        return _type_in_words(arguments[0])
    if origin is Literal:
        return " or ".join(map(_as_toml, arguments))
    if origin in (Union, UnionType):
        return " or ".join(map(_type_in_words, arguments))
    if origin is tuple:
        length = "" if arguments[-1] is Ellipsis else f" of {len(arguments)}"
        return f"list{length}, each a {_type_in_words(arguments[0])}"
    if origin is Mapping:
        return "table"
    if inspect.isclass(annotation) and issubclass(annotation, Settings):
        return _SHARED.get(annotation, "section")
    return _PLAIN_TYPES.get(annotation, "see the description")


def _checks(field: FieldInfo) -> Iterator[Any]:
    """A key's validators and limits. Those of a key that may be None are inside its annotation."""
    yield from field.metadata
    if get_origin(field.annotation) in (Union, UnionType):
        for alternative in get_args(field.annotation):
            yield from FieldInfo.from_annotation(alternative).metadata


def _accepted_in_words(field: FieldInfo) -> str:
    if takes_path(field):
        return "path"
    words = _type_in_words(field.annotation)
    if words == _SHARED[Layer] and any(isinstance(check, WrapValidator) for check in field.metadata):
        return f"{words}, or one value"
    for attribute, word in _LIMITS.items():
        limits = [getattr(check, attribute) for check in _checks(field) if hasattr(check, attribute)]
        if limits:
            words += f" {word} {limits[-1]:,}"
    return words


def _default_in_words(field: FieldInfo) -> str:
    if field.is_required():
        return "Required."
    default = field.get_default(call_default_factory=True)
    is_blank = default in (None, (), {}) or (isinstance(default, float) and math.isnan(default))
    return "" if is_blank or isinstance(default, Settings) else f"Default: {_as_toml(default)}."


def _entries(section: type[Settings], keys: list[str]) -> str:
    """Some keys of a section, each over its type, default and description."""
    described = descriptions(section)
    entries = []
    for key in keys:
        field = section.model_fields[key]
        text = f"{described.get(key, '')}\n\nType: {_accepted_in_words(field)}. {_default_in_words(field)}"
        entries.append(f"``{key}``\n{textwrap.indent(text.strip(), '   ')}")
    return "\n\n".join(entries)


def _section_of(field: FieldInfo) -> type[Settings] | None:
    return next(sections_in(field.annotation), None)


def _keys_beyond_a_layers(section: type[Settings]) -> list[str]:
    shared = Layer.model_fields if issubclass(section, Layer) else ()
    return [key for key in section.model_fields if key not in shared]


def _section(name: str, section: type[Settings], description: str) -> Iterator[str]:
    """The paragraphs on one section, and on the sections within it."""
    yield heading(f"``[{name}]``", "~" if "." in name else "-")
    yield description
    keys = _keys_beyond_a_layers(section)
    if issubclass(section, Layer):
        yield f"It has the keys of a {_SHARED[Layer]}{', and these:' if keys else '.'}"
    yield _entries(section, keys)
    for key in keys:
        inner = _section_of(section.model_fields[key])
        if inner is not None and inner not in _SHARED:
            yield from _section(f"{name}.{key}", inner, descriptions(section).get(key, ""))


def _shared_keys() -> Iterator[str]:
    yield ".. _keys-of-a-layer:"
    yield heading("Keys of a layer", "-")
    yield "A layer is a file of shapes or rows. Within a section, its path alone will do in place of these keys."
    yield _entries(Layer, list(Layer.model_fields))

    yield ".. _keys-of-a-map:"
    yield heading("Keys of a map", "-")
    yield (
        "A map gives a value for each place. It is one number or class for everywhere, a path, or the keys of a "
        f"{_SHARED[Layer]} together with these:"
    )
    yield _entries(MapLayer, _keys_beyond_a_layers(MapLayer))

    yield heading("Keys of a composite map", "-")
    yield "A map of classes can also be made by laying other maps over each other."
    yield _entries(Composite, list(Composite.model_fields))


def write_keys(app: Sphinx) -> None:
    """Write the page."""
    whole_file = study_file()
    # In the order of the keywords of a study, which is that in which a reader needs them.
    names = [name for name in inspect.signature(Study).parameters if name in whole_file.model_fields]
    sections = {name: _section_of(whole_file.model_fields[name]) for name in names}
    plain_keys = [name for name, section in sections.items() if section is None]
    paragraphs = [directive("py:currentmodule", "geoquake"), heading("Study-file keys", "="), _INTRODUCTION]
    paragraphs += [heading("Before the first section", "-"), _entries(whole_file, plain_keys)]
    described = descriptions(whole_file)
    for name, section in sections.items():
        if section is not None:
            paragraphs += _section(name, section, described.get(name, ""))
    write_page("keys", [*paragraphs, *_shared_keys()])


def setup(app: Sphinx) -> None:
    """Connect the extension to Sphinx."""
    app.connect("builder-inited", write_keys)
