"""Writes the reference of everything that is public in Python, a page for each module."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from public_interface import descriptions, public_members, public_modules, signature
from rst import directive, heading, write_page
from sphinx.application import Sphinx

from geoquake._settings import Settings

# The command has no use in Python, and the errors are on the page of the package itself.
_WITHOUT_PAGE = ("geoquake.cli", "geoquake.errors")


def _inherited_keys(kind: type[Settings]) -> str:
    """The keys that a class of settings has from its bases, which its own docstring leaves out."""
    own_keys = inspect.get_annotations(kind)
    described = descriptions(kind)
    entries = []
    for key in kind.model_fields:
        if key not in own_keys:
            entries.append(f"**{key}**\n{textwrap.indent(described.get(key, ''), '   ')}")
    return "\n\n".join([directive("rubric", "Further parameters"), *entries]) if entries else ""


def _class_entry(name: str, kind: type) -> str:
    parts = [_inherited_keys(kind)] if issubclass(kind, Settings) else []
    for member_name, member in sorted(public_members(kind).items()):
        # The fields of a named tuple or a dataclass are left to the docstring of the class.
        if signature(member) is not None:
            parts.append(directive("automethod", member_name))
        elif isinstance(member, property | cached_property):
            parts.append(directive("autoproperty", member_name))
    return directive("autoclass", name, body="\n\n".join(parts))


def _entries(module: ModuleType) -> Iterator[str]:
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing):
            yield _class_entry(name, thing)
        elif callable(thing):
            yield directive("autofunction", name)
        elif not inspect.ismodule(thing):
            yield directive("py:data", name, body=f"``{thing!r}``")


def write_pages(app: Sphinx) -> None:
    """Write each module's page, and the page that lists them."""
    modules = [module for module in public_modules() if module.__name__ not in _WITHOUT_PAGE]
    for module in modules:
        name = module.__name__
        write_page(name, [heading(name, "="), directive("automodule", name), *_entries(module)])
    introduction = "Everything that is public, by module. :doc:`../python` shows how the parts are used together."
    listing = directive("toctree", options=[":titlesonly:"], body="\n".join(module.__name__ for module in modules))
    write_page("api", [heading("Python reference", "="), introduction, listing])


def signature_as_written(app: Sphinx, what: str, name: str, thing: Any, *_: Any) -> tuple[str, str | None] | None:
    """A function's signature as its source has it. Python spells an alias such as ``ArrayLike`` out over many lines."""
    function = getattr(thing, "__func__", thing)
    if not inspect.isfunction(function) or hasattr(function, "__signature__"):
        return None
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    arguments = definition.args
    arguments.posonlyargs = [argument for argument in arguments.posonlyargs if argument.arg not in ("self", "cls")]
    arguments.args = [argument for argument in arguments.args if argument.arg not in ("self", "cls")]
    returns = ast.unparse(definition.returns).strip("'") if definition.returns else None
    return f"({ast.unparse(arguments)})", returns


def setup(app: Sphinx) -> None:
    """Connect the extension to Sphinx."""
    app.connect("builder-inited", write_pages)
    # Before numpydoc's, since Sphinx takes the first answer.
    app.connect("autodoc-process-signature", signature_as_written, priority=400)
