"""The base of every settings object, and validation errors in the user's words."""

import difflib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo

from geoquake.errors import InputError


def _refuse_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


def locate(value: Any, info: ValidationInfo) -> Any:
    """Make a path absolute, starting from the study file's folder. Anything else passes through."""
    if isinstance(value, str | os.PathLike):
        if re.search("[\b\t\n\f\r]", os.fspath(value)):
            raise ValueError(
                f"in {os.fspath(value)!r} a backslash and the letter after it were read as one escape. Write the path "
                'with /, or in single quotes (in Python, as r"...").'
            )
        folder = (info.context or {}).get("folder", Path.cwd())
        # A study file written on Windows should open anywhere.
        return Path(folder, Path(os.fspath(value).replace("\\", "/")).expanduser())
    return value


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
    near = difflib.get_close_matches(str(word).strip().lower(), choices, n=1, cutoff=0.6)
    return f'Did you mean "{near[0]}"?' if near else f"Known: {', '.join(choices)}."


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)


def _known_keys(root: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    for key in place:
        if isinstance(key, str) and key in root.model_fields:
            root = next(_sections(root.model_fields[key].annotation), root)
    return list(root.model_fields)


def _describe(root: type[BaseModel], error: ValidationError, origin: str) -> InputError:
    problems: list[str] = []
    for fault in error.errors():
        place = fault["loc"]
        key = ".".join(part if isinstance(part, str) else f"#{part + 1}" for part in place)
        where = f"{origin}, {key}" if key else origin
        if fault["type"] == "extra_forbidden":
            problems.append(f"{where}: unknown key. {suggestion(place[-1], _known_keys(root, place[:-1]))}")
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
            problems.append(f"{where}: {fault['msg'].removeprefix('Input ')}, not {fault['input']!r}.{hint}")
    return InputError(*problems)


if TYPE_CHECKING:
    _Base = BaseModel
else:

    class _Explaining(type(BaseModel)):
        # Not in __init__: pydantic would call that for nested sections too, and lose their place.
        def __call__(cls, *args: Any, **keys: Any) -> Any:
            try:
                return super().__call__(*args, **keys)
            except ValidationError as error:
                raise _describe(cls, error, cls.__name__) from None

    class _Base(BaseModel, metaclass=_Explaining):
        pass


class Settings(_Base):
    """A frozen group of settings that refuses unknown keys. Each is one section of the study file."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True
    )

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed, checked like a new one."""
        return type(self)(**({key: getattr(self, key) for key in self.model_fields_set} | changes))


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
