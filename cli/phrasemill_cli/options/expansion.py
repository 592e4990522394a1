"""Lets a command take a group of flags as one parameter, which Typer by itself cannot.

A group is a function whose parameters are flags, or other groups. A parameter annotated with
`Group(function)` stands for those flags, and receives what the function makes of their values.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from inspect import Parameter, Signature
from typing import Annotated, Any, NamedTuple, get_args

import typer

from phrasemill.settings import Flag, Settings
from phrasemill_cli.options import flags
from phrasemill_cli.options.help_pages import Command
from phrasemill_cli.options.settings_file import setting


class Group(NamedTuple):
    build: Callable[..., object]


def add_command(
    app: typer.Typer, command: Callable[..., None], name: str | None = None, **details: Any
) -> None:
    """Register a command with its groups' flags, and with --config. Groups may share a flag."""
    config = Parameter("config", Parameter.KEYWORD_ONLY, default=None, annotation=flags.Config)
    parameters = {parameter.name: parameter for parameter in (*_flags_of(command), config)}

    @wraps(command)
    def expanded(**values: Any) -> None:
        _call(command, values)

    app.command(name, cls=Command, **details)(_with_parameters(expanded, parameters.values()))


def settings_group(*names: str) -> Group:
    """Return a group that gives a dict of those of these workspace settings that were given."""
    declared = {name: get_args(Settings.__annotations__[name]) for name in names}

    def build(**values: Any) -> dict[str, Any]:
        for name, (_, flag) in declared.items():
            if flag.parse and values[name] is not None:
                values[name] = flag.parse(values[name])
        return {name: value for name, value in values.items() if value is not None}

    return Group(_with_parameters(build, (_setting(name, *declared[name]) for name in names)))


def _setting(name: str, kind: Any, flag: Flag) -> Parameter:
    key = name.replace("_", "-")
    option = setting(
        key,
        f"--{key}/{flag.negation}" if flag.negation else f"--{key}",
        metavar=flag.metavar,
        help=flag.help,
        rich_help_panel=flag.section,
        min=1 if flag.maximum else None,
        max=flag.maximum,
    )
    annotation = Annotated[(str if flag.parse else kind) | None, option]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _flags_of(function: Callable[..., object]) -> Iterator[Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        if group := _group_of(parameter):
            yield from _flags_of(group.build)
        else:
            yield parameter.replace(kind=Parameter.KEYWORD_ONLY)


def _call(function: Callable[..., object], values: dict[str, Any]) -> object:
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        group = _group_of(parameter)
        arguments[name] = _call(group.build, values) if group else values[name]
    return function(**arguments)


def _group_of(parameter: Parameter) -> Group | None:
    return next((item for item in get_args(parameter.annotation) if isinstance(item, Group)), None)


def _with_parameters(function: Any, parameters: Iterable[Parameter]) -> Any:
    function.__signature__ = signature = Signature(list(parameters))
    function.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    return function
