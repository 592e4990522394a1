"""The checking of a request that a program or a command makes, before it is sent."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError

from phrasemill.errors import UsageError, describe_errors

M = TypeVar("M", bound=BaseModel)


def validated(model: type[M], **fields: object) -> M:
    """Return a model with these fields, or raise a `UsageError` that names those that are wrong."""
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise UsageError(f"{describe_errors(error.errors())}.") from None
