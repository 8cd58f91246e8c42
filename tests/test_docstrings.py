"""`help()` and the manual's reference describe everything that is public."""

import inspect
from functools import cached_property

from public_interface import descriptions, public_objects, signature, study_keys

import geoquake as gq


def has_docstring(thing):
    docstring = (thing.__doc__ or "").strip()
    # A dataclass or a named tuple with none is given its own signature for one.
    is_automatic = inspect.isclass(thing) and docstring.startswith(f"{thing.__name__}(")
    return bool(docstring) and not is_automatic


def undescribed_parameters(thing):
    full_signature = signature(thing)
    if full_signature is None:
        return []
    described = {"self", "cls", *descriptions(thing)}
    return [name for name in full_signature.parameters if name not in described]


def test_every_public_function_method_property_and_class_has_a_docstring():
    lacking = []
    for name, thing in public_objects():
        needs_one = inspect.isclass(thing) or signature(thing) or isinstance(thing, property | cached_property)
        if needs_one and not has_docstring(thing):
            lacking.append(name)
    assert lacking == []


def test_every_parameter_is_described():
    lacking = {name: undescribed_parameters(thing) for name, thing in public_objects()}
    assert {name: parameters for name, parameters in lacking.items() if parameters} == {}


def test_every_key_of_the_study_file_is_described():
    keys = {(section, key.rpartition(".")[2]) for key, section in study_keys()}
    # Any map of classes may be a composite, though its annotation does not say so.
    keys |= {(gq.Composite, key) for key in gq.Composite.model_fields}
    lacking = [f"{section.__name__}.{key}" for section, key in keys if key not in descriptions(section)]
    assert sorted(lacking) == []


def test_a_name_in_the_prose_or_with_no_text_is_not_described():
    def distance(lon, lat, depth_km, unit, **options):
        """The distance to ``depth_km``.

        Parameters
        ----------
        lon, lat
            In degrees.
        unit
        **options
            Passed on.
        """

    assert undescribed_parameters(distance) == ["depth_km", "unit"]
