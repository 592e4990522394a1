"""Lets a command take a group of flags as one parameter, which Typer by itself cannot.

A group is a function whose parameters are flags, or other groups. A parameter annotated with
`Group(function)` stands for those flags, and receives what the function returns for their values:

    def _folder(workspace: flags.WorkspaceDir = DEFAULT_WORKSPACE) -> Location: ...
    def rebuild(location: Annotated[Location, Group(_folder)]) -> None: ...

Typer is given a wrapper of `rebuild` whose signature has `workspace` in place of `location`.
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


class Group(NamedTuple):
    """An annotation that stands for the flags of `build`, and for what it returns."""

    build: Callable[..., object]


def add_command(
    app: typer.Typer, command: Callable[..., None], name: str | None = None, **details: Any
) -> None:
    """Register a command with its groups' flags, and with --config. Groups may share a flag."""
    config = Parameter("config", Parameter.KEYWORD_ONLY, default=None, annotation=flags.Config)
    parameters = {parameter.name: parameter for parameter in (*_flag_parameters(command), config)}

    @wraps(command)
    def expanded(**values: Any) -> None:
        _call_with_groups(command, values)

    app.command(name, cls=Command, **details)(_with_parameters(expanded, parameters.values()))


def settings_group(*names: str) -> Group:
    """Return a group for these fields of `Settings`. Its value is a dict of the ones given."""
    declared = {name: get_args(Settings.__annotations__[name]) for name in names}

    def build(**values: Any) -> dict[str, Any]:
        for name, (_, flag) in declared.items():
            if flag.parse and values[name] is not None:
                values[name] = flag.parse(values[name])
        return {name: value for name, value in values.items() if value is not None}

    parameters = (_setting_parameter(name, kind, flag) for name, (kind, flag) in declared.items())
    return Group(_with_parameters(build, parameters))


def _setting_parameter(name: str, kind: Any, flag: Flag) -> Parameter:
    """Return the parameter that makes a flag of a field of `Settings`."""
    key = name.replace("_", "-")
    usage = f"--{key}/{flag.negation}" if flag.negation else f"--{key} {flag.metavar or ''}"
    limits: dict[str, Any] = {"min": 1, "max": flag.maximum} if flag.maximum else {}
    option = flags.setting(usage, flag.help, rich_help_panel=flag.section, **limits)
    annotation = Annotated[(str if flag.parse else kind) | None, option]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _flag_parameters(function: Callable[..., object]) -> Iterator[Parameter]:
    """Yield a function's parameters, with each group replaced by that group's own."""
    for parameter in inspect.signature(function).parameters.values():
        if group := _group_of(parameter):
            yield from _flag_parameters(group.build)
        else:
            yield parameter.replace(kind=Parameter.KEYWORD_ONLY)


def _call_with_groups(function: Callable[..., object], values: dict[str, Any]) -> object:
    """Call a function with its flags' values, after building each of its groups from theirs."""
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        group = _group_of(parameter)
        arguments[name] = _call_with_groups(group.build, values) if group else values[name]
    return function(**arguments)


def _group_of(parameter: Parameter) -> Group | None:
    """Return the group that a parameter is annotated with, or None for a plain flag."""
    return next((item for item in get_args(parameter.annotation) if isinstance(item, Group)), None)


def _with_parameters(function: Any, parameters: Iterable[Parameter]) -> Any:
    """Give a function the signature and annotations that Typer and `inspect` will see."""
    function.__signature__ = signature = Signature(list(parameters))
    function.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    return function
