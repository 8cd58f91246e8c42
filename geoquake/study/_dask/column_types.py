"""One Arrow type for each column, so that the files of all partitions read as one table."""

from collections.abc import Iterable, Mapping

ColumnTypes = dict[str, str]
"""The name of each column's Arrow type."""

TEXT = "large_string"
FLOAT = "double"
# The type of a column that has no value, which any other type can hold.
EMPTY = "null"
# Text, and the types with parameters, which Arrow cannot make again from their names.
_MARKS_OF_TEXT = ("string", "<", "(", "tz=")


def is_numeric(arrow_type: str) -> bool:
    """Whether a type holds whole numbers or floats."""
    return arrow_type.startswith(("int", "uint", "float", "double"))


def _holding_all(types: set[str]) -> str:
    if len(types) == 1:
        (only,) = types
        if not any(mark in only for mark in _MARKS_OF_TEXT):
            return only
    return FLOAT if types and all(map(is_numeric, types)) else TEXT


def common_types(of_tasks: Iterable[Mapping[str, str]]) -> ColumnTypes:
    """For every column that any task had, a type that holds it in all of them."""
    seen: dict[str, set[str]] = {}
    for types in of_tasks:
        for name, arrow_type in types.items():
            seen.setdefault(name, set()).add(arrow_type)
    return {name: _holding_all(types - {EMPTY}) for name, types in seen.items()}
