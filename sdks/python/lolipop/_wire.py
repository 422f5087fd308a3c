"""How values are written into requests and read from replies."""

import dataclasses
import functools
import json
import re
from collections.abc import Iterable, Mapping, Set
from datetime import datetime
from decimal import Decimal
from enum import Enum
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints
from urllib.parse import quote
from uuid import UUID

from ._errors import InvalidRequestError, unexpected_reply

T = TypeVar("T")


def segment(name: str | int) -> str:
    """Escapes a name or an id so that it can only ever be one segment of a path."""
    # Proxies and servers collapse these even when escaped, which would reach another route.
    if name in ("", ".", ".."):
        raise InvalidRequestError(400, "invalid_name", f"'{name}' can't be a name or an id. Choose another.")
    return quote(str(name), safe="")


def encode(body: object) -> bytes:
    """Writes JSON. NaN is sent too, so that the server's error can name the field."""
    return json.dumps(body, default=_plain, separators=(",", ":")).encode()


def decode(kind: type[T], value: Any) -> T:
    """Reads parsed JSON as one of the SDK's dataclasses."""
    try:
        return _read(kind, value)
    except (KeyError, TypeError, ValueError) as cause:
        raise unexpected_reply() from cause


def _plain(value: Any) -> object:
    if dataclasses.is_dataclass(value):
        fields = {key: getattr(value, name) for name, key, _ in _fields(type(value))}
        return {key: field for key, field in fields.items() if field is not None}
    if isinstance(value, Mapping):
        return dict(cast(Mapping[str, object], value))
    if isinstance(value, Set):
        # Sorted, so that another process sends the same start.
        return sorted(cast(Iterable[object], value), key=str)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, datetime):
        return value.isoformat()
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} can't be sent to Lolipop. Convert it to a number, a string, a list or a dict.")


def _read(kind: Any, value: Any) -> Any:
    if type(None) in get_args(kind):
        return None if value is None else _read(get_args(kind)[0], value)
    if get_origin(kind) is list:
        return [_read(get_args(kind)[0], item) for item in value]
    if kind is datetime:
        # Python 3.10 reads only three or six digits of a second.
        return datetime.fromisoformat(re.sub(r"\.\d+", lambda digits: digits[0][:7].ljust(7, "0"), value))
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        members: dict[str, Any] = {**value, "json": value}
        return kind(**{name: _read(hint, members[key]) for name, key, hint in _fields(kind) if key in members})
    return value


@functools.cache
def _fields(kind: type) -> list[tuple[str, str, Any]]:
    """The name, the camelCase name and the type of each field of a dataclass."""
    hints = get_type_hints(kind)
    names = [field.name for field in dataclasses.fields(kind)]
    return [(name, re.sub("_(.)", lambda letter: letter[1].upper(), name), hints[name]) for name in names]
