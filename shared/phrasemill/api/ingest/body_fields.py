"""Reads a request's body for a pydantic model, and stops at the first item that is wrong.

Pydantic would go on to build an error for every item, of a kilobyte each.
"""

from collections.abc import Callable, Sequence
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError

from phrasemill.api.ingest.body_scanners import MAX_VALUES, Scanner, TooManyValuesError
from phrasemill.errors import UsageError, describe_errors
from phrasemill.system.memory import budget

# The memory budget allows one item for so many bytes. A pair that is rejected takes a third of it.
_BYTES_PER_ITEM = 4 << 10

Location = tuple[str | int, ...]


def read_fields(scanner: Scanner, model: type[BaseModel], at: Location = ()) -> Any:
    """Return a document for `model` to validate, in which the items of its lists are valid already.

    Raises `MalformedError` for bad syntax. Other messages begin with `at` and the place within.
    """
    fields = _read_object(scanner, model, at)
    scanner.check_end()
    return fields


def validate(validator: Callable[[Any], Any], value: Any, at: Location = ()) -> Any:
    """Return what a pydantic validator makes of a value, or raise an error that names the place."""
    try:
        return validator(value)
    except ValidationError as error:
        found = error.errors(include_url=False, include_context=False, include_input=False)
        errors = [{"loc": (*at, *one["loc"]), "msg": one["msg"]} for one in found]
        raise UsageError(f"{describe_errors(errors)}.") from None


def _read_object(scanner: Scanner, model: type[BaseModel], at: Location) -> Any:
    if scanner.is_at_list():
        raise _refusal(at, f"it is a list; send an object with {', '.join(model.model_fields)}")
    if not scanner.is_at_object():
        return _read_value(scanner, at)
    fields = {}
    for name in scanner.keys():  # noqa: SIM118
        scanner.value_count += 1  # A name may come any number of times.
        if scanner.value_count > MAX_VALUES:
            raise _refusal(at, str(TooManyValuesError()))
        field, place = model.model_fields.get(name), (*at, name[:40])
        kind = field and field.annotation
        if field and (validator := _item_validator(model, name)) and scanner.is_at_list():
            fields[name] = _read_list(scanner, validator, place)
        elif get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
            fields[name] = _read_object(scanner, kind, place)
        else:
            fields[name] = _read_value(scanner, place)
    return fields


def _read_list(scanner: Scanner, validator: Callable[[Any], Any], at: Location) -> list[Any]:
    max_items, count_outside = budget() // _BYTES_PER_ITEM, scanner.value_count
    items = []
    for index, _ in enumerate(scanner.items()):
        if index == max_items:
            remedy = "which is all that the service has memory for; send fewer at once"
            raise _refusal(at, f"it has over {max_items:,} items, {remedy}")
        scanner.value_count, place = 0, (*at, index)
        items.append(validate(validator, _read_value(scanner, place), place))
    scanner.value_count = count_outside + 1
    return items


def _read_value(scanner: Scanner, at: Location) -> Any:
    try:
        return scanner.value()
    except TooManyValuesError as error:
        raise _refusal(at, str(error)) from None


@cache
def _item_validator(model: type[BaseModel], name: str) -> Callable[[Any], Any] | None:
    """Return the validator of a field's items, if that field is a list or an optional one."""
    kind: Any = model.model_fields[name].annotation
    choices: Sequence[Any] = get_args(kind) if get_origin(kind) in (Union, UnionType) else [kind]
    for choice in choices:
        if get_origin(choice) is list:
            return TypeAdapter(get_args(choice)[0]).validator.validate_python
    return None


def _refusal(at: Location, reason: str) -> UsageError:
    return UsageError(f"{describe_errors([{'loc': at, 'msg': reason}])}.")
