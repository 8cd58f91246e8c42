"""The base of every settings object: its signature for ``help()``, and validation errors in the user's words."""

import difflib
import inspect
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar, Union, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    WrapValidator,
)
from pydantic.fields import FieldInfo

from geoquake.errors import InputError

# How alike two words must be, from 0 to 1, for one to be suggested; and for one to pass as a slip in typing the other.
_ALIKE = 0.6
_MISTYPED = 0.8
# Fewer letters than this start too many words to be a short form of one.
_SHORTEST_FORM = 3


def _refuse_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


def locate(value: Any, info: ValidationInfo) -> Any:
    """Make a path absolute, starting from the study file's folder. Anything else passes through."""
    if not isinstance(value, str | os.PathLike):
        return value
    written = os.fspath(value)
    if re.search("[\b\t\n\f\r]", written):
        raise ValueError(
            f"in {written!r} a backslash and the letter after it were read as one escape. Write the path "
            'with /, or in single quotes (in Python, as r"...").'
        )
    folder = (info.context or {}).get("folder", Path.cwd())
    # A study file written on Windows should open anywhere.
    path = Path(written.replace("\\", "/"))
    return Path(folder, path.expanduser())


Number = Annotated[float, BeforeValidator(_refuse_flag)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Longitude = Annotated[Number, Field(ge=-180, le=360)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
PathOrData = Annotated[Any, AfterValidator(locate)]


def suggestion(word: object, known: Iterable[str]) -> str:
    """The nearest known word as a question, or else the list of them all."""
    choices = list(known)
    near = difflib.get_close_matches(str(word).strip().lower(), choices, n=1, cutoff=_ALIKE)
    return f'Did you mean "{near[0]}"?' if near else f"Known: {', '.join(choices)}."


def _is_form_of(given: str, key: str) -> bool:
    """Whether one is the start of the other (``latitude``, ``lat``), or ``given`` is a word of ``key``."""
    shorter, longer = sorted((given, key), key=len)
    return len(shorter) >= _SHORTEST_FORM and (longer.startswith(shorter) or given in key.split("_"))


def _key_suggestion(unknown_key: object, keys: list[str]) -> str:
    """Like `suggestion`, but it knows longer and shorter forms. By letters alone, latitude is nearest to magnitude."""
    given = str(unknown_key).strip().lower()
    is_mistyped = bool(difflib.get_close_matches(given, keys, n=1, cutoff=_MISTYPED))
    forms = [key for key in keys if _is_form_of(given, key)]
    if is_mistyped or not forms:
        return suggestion(given, keys)
    nearest_form = difflib.get_close_matches(given, forms, n=1, cutoff=0)[0]
    return f'Did you mean "{nearest_form}"?'


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The classes of settings that a key's annotation holds: `Fault`, for ``tuple[Fault, ...]``."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _known_keys(root: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    """The keys of the section that ``place`` leads to."""
    section = root
    for key in place:
        if isinstance(key, str) and key in section.model_fields:
            section = next(sections_in(section.model_fields[key].annotation), section)
    return list(section.model_fields)


def _describe(root: type[BaseModel], error: ValidationError, origin: str) -> InputError:
    """Pydantic's error as geoquake's, with a sentence for each fault."""
    problems: list[str] = []
    for fault in error.errors():
        place = fault["loc"]
        # The items of a list are counted from 1.
        key = ".".join(part if isinstance(part, str) else f"#{part + 1}" for part in place)
        where = f"{origin}, {key}" if key else origin
        if fault["type"] == "extra_forbidden":
            hint = _key_suggestion(place[-1], _known_keys(root, place[:-1]))
            problems.append(f"{where}: unknown key. {hint}")
        elif fault["type"] == "missing":
            problems.append(f"{where}: this key is required.")
        elif fault["type"] == "value_error":
            problems.extend(f"{where}: {line}" for line in str(fault["ctx"]["error"]).splitlines())
        elif fault["type"] == "model_type":
            problems.append(f"{where}: should be a section of keys and values, not {fault['input']!r}.")
        else:
            hint = ""
            if place[-1:] == ("lat",) and fault["type"] == "less_than_equal":
                hint = " Are longitude and latitude swapped?"
            elif str(key).endswith("_share") and fault["type"] == "less_than_equal":
                hint = " A share is no percentage: 25 % is 0.25."
            elif place[-1:] == ("hour",):
                hint = " Give the hours after the earthquake, not the time of day."
            problems.append(f"{where}: {fault['msg'].removeprefix('Input ')}, not {fault['input']!r}.{hint}")
    return InputError(*problems)


class _TypeText(str):
    """An annotation that a signature prints as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _type_text(annotation: Any) -> str:
    """An annotation as one would write it, without validators or the names of private modules."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        return _type_text(arguments[0])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin in (Union, UnionType):
        return " | ".join(map(_type_text, arguments))
    if origin is not None:
        return f"{origin.__name__}[{', '.join(map(_type_text, arguments))}]"
    if annotation is NoneType:
        return "None"
    if annotation is Ellipsis:
        return "..."
    return str(getattr(annotation, "__name__", annotation))


def takes_path(field: FieldInfo) -> bool:
    """Whether a key is a `PathOrData`."""
    return any(getattr(check, "func", None) is locate for check in field.metadata)


def _accepted_text(field: FieldInfo) -> str:
    """What a key accepts. Its annotation says less: only what it holds once it has been validated."""
    if takes_path(field):
        return "str | PathLike | None"
    held = _type_text(field.annotation)
    # A section with `data` is a layer, for which a bare path will do. A map can also be one number for everywhere.
    is_layer = get_origin(field.annotation) in (None, Union, UnionType) and any(
        "data" in section.model_fields for section in sections_in(field.annotation)
    )
    if not is_layer:
        return held
    is_map = any(isinstance(check, WrapValidator) for check in field.metadata)
    return f"float | str | {held}" if is_map else f"str | {held}"


def signature_of(section: type[BaseModel]) -> inspect.Signature:
    """A keyword for each key of a section, with its type and default. The section's validator is not built for it."""
    parameters = []
    for name, field in section.model_fields.items():
        default = inspect.Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
        annotation = _TypeText(_accepted_text(field))
        parameter = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        parameters.append(parameter)
    return inspect.Signature(parameters)


def _without_pydantics(names: Iterable[str], section: type[BaseModel]) -> list[str]:
    """Some names of attributes, less those that every pydantic model has. They still work."""
    pydantics = set(dir(BaseModel)) - set(dir(object)) - set(section.model_fields)
    return [name for name in names if name not in pydantics]


if TYPE_CHECKING:
    _Base = BaseModel
else:

    class _Explaining(type(BaseModel)):
        """The metaclass of settings. Type checkers see pydantic's own, from which they know the keywords."""

        # Not in __init__: pydantic would call that for nested sections too, and lose their place.
        def __call__(cls, *args: Any, **keys: Any) -> Any:
            try:
                return super().__call__(*args, **keys)
            except ValidationError as error:
                raise _describe(cls, error, cls.__name__) from None

        @property
        def __signature__(cls) -> inspect.Signature:
            return signature_of(cls)

        @__signature__.setter
        def __signature__(cls, pydantics_own: object) -> None:
            """Pydantic sets one when a class is first used. It is full of validators, and is dropped."""

        def __dir__(cls) -> list[str]:
            return _without_pydantics(super().__dir__(), cls)

    class _Base(BaseModel, metaclass=_Explaining):
        def __dir__(self) -> list[str]:
            return _without_pydantics(super().__dir__(), type(self))


class Settings(_Base):
    """A frozen group of settings that refuses unknown keys. Each is one section of the study file."""

    # A validator is built when its class is first used, since building them all would slow every start.
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True
    )

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed, checked like a new one.

        Parameters
        ----------
        **changes
            The keys to change, with their new values.

        Returns
        -------
        Settings of the same class. These ones stay as they are.
        """
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return type(self)(**(given | changes))


SettingsT = TypeVar("SettingsT", bound=Settings)


def parse_settings(
    kind: type[SettingsT], keys: SettingsT | Mapping[str, Any] | None, origin: str, folder: Path | None = None
) -> SettingsT:
    """Settings from the keys that a user gave.

    Parameters
    ----------
    kind
        The class of the settings.
    keys
        Their keys, or the settings themselves, or None for the defaults.
    origin
        What an error calls the place that they came from.
    folder
        Where relative paths start; by default the working folder.
    """
    context = {"folder": folder or Path.cwd()}
    try:
        return kind.model_validate({} if keys is None else keys, context=context)
    except ValidationError as error:
        raise _describe(kind, error, origin) from None
