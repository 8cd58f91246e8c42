"""What is public: names in Python, keys of the study file and the commands' arguments, and how each is described.

The tests of names and docstrings go over these, and the manual's reference is written from them. To list them anew:

    .venv/bin/python tests/public_interface.py > fixtures/public-names.txt
"""

import importlib
import inspect
import pkgutil

import typer
from numpydoc.docscrape import NumpyDocString

import geoquake as gq
from geoquake._settings import sections_in
from geoquake.cli import app


def study_file():
    """The class of settings whose keys are the sections of the study file."""
    from geoquake.study._file import Sections

    return Sections


def study_keys(section=None):
    """Each key of the study file, as its dotted name and the class of settings that holds it."""
    section = section or study_file()
    for name, field in section.model_fields.items():
        yield name, section
        for inner in sections_in(field.annotation):
            for key, holder in study_keys(inner):
                yield f"{name}.{key}", holder


def commands():
    """The commands of `geoquake`, by name."""
    return typer.main.get_command(app).commands


def public_modules():
    """The modules whose path has no leading underscore, and that have an `__all__`."""
    names = ["geoquake", *(module.name for module in pkgutil.walk_packages(gq.__path__, "geoquake."))]
    modules = [importlib.import_module(name) for name in names if "._" not in name]
    return [module for module in modules if hasattr(module, "__all__")]


def _geoquakes_bases(kind):
    """A class and those of its bases that are geoquake's, the most basic first."""
    return [base for base in reversed(kind.__mro__) if base.__module__.startswith("geoquake")]


def public_members(kind):
    """The methods and attributes of a class by name, less those that are marked `:meta private:`."""
    members = {}
    for base in _geoquakes_bases(kind):
        members |= vars(base)
    public = {}
    for name, member in members.items():
        # A class method or a static one holds its function.
        member = getattr(member, "__func__", member)
        if not name.startswith(("_", "model_")) and ":meta private:" not in (member.__doc__ or ""):
            public[name] = member
    return public


def _with_members(name, thing):
    yield name, thing
    if inspect.isclass(thing):
        for member_name, member in public_members(thing).items():
            yield from _with_members(f"{name}.{member_name}", member)


def public_objects():
    """Everything that is public in Python, as its dotted name and the thing itself."""
    for module in public_modules():
        for name in module.__all__:
            yield from _with_members(f"{module.__name__}.{name}", getattr(module, name))


def signature(thing):
    """The signature of a function or a class. None for anything else, and for an exception with Python's own."""
    if not (inspect.isroutine(thing) and callable(thing)) and not inspect.isclass(thing):
        return None
    try:
        return inspect.signature(thing)
    except ValueError:
        return None


def descriptions(thing):
    """What a docstring says of each parameter or attribute, by name. A class also has those of its bases."""
    described = {}
    for owner in _geoquakes_bases(thing) if inspect.isclass(thing) else [thing]:
        docstring = NumpyDocString(inspect.cleandoc(owner.__doc__ or ""))
        for entry in [*docstring["Attributes"], *docstring["Other Parameters"], *docstring["Parameters"]]:
            text = "\n".join(entry.desc).strip()
            # Several names may share an entry: "lon, lat".
            names = [name.strip(" *\\") for name in entry.name.split(",")]
            if text:
                described |= dict.fromkeys(names, text)
    return described


def _outline(full_signature):
    """A signature with only names, kinds and whether there is a default: `(path, *, project=...)`."""
    parameters = []
    for parameter in full_signature.parameters.values():
        default = parameter.empty if parameter.default is parameter.empty else ...
        parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters)).replace("=Ellipsis", "=...")


def public_names():
    """The lines of `fixtures/public-names.txt`."""
    lines = []
    for name, thing in public_objects():
        full_signature = signature(thing)
        lines.append(name if full_signature is None else name + _outline(full_signature))
    lines += [f"study file: {key}" for key, _ in study_keys()]
    for name, command in commands().items():
        lines += [f"command: {name} {' '.join(parameter.opts)}" for parameter in command.params]
    return sorted(lines)


if __name__ == "__main__":
    print("\n".join(public_names()))
