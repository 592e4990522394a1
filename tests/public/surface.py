"""Lists what is public, one fact on a line. `python -m tests.public.surface` prints it."""

import dataclasses
import inspect
import os
import tempfile

import typer.main
from pydantic import BaseModel

import phrasemill
import phrasemill_aligner
from phrasemill_cli.main import app
from tests.services import Served


def commands(command=None, name="phrasemill"):
    """Each with its whole name, the groups too."""
    command = command or typer.main.get_command(app)
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def _flags():
    choices = set()
    for name, command in commands():
        arguments = [p.name.upper() for p in command.params if p.param_type_name == "argument"]
        yield " ".join([name, *arguments])
        for p in command.params:
            flags = [*p.opts, *p.secondary_opts] if p.param_type_name == "option" else []
            yield from (f"{name} {flag}" for flag in flags)
            choices |= {f"variable {p.envvar}"} if p.envvar else set()
            choices |= {f"choice {p.opts[-1]} {c}" for c in p.type_descriptor.choices or ()}
    yield from choices


def _routes(document):
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield (name := f"{method.upper()} {path}")
            yield from (f"{name} {p['in']} {p['name']}" for p in route.get("parameters", ()))
    for name, schema in document["components"]["schemas"].items():
        yield from (f"JSON {name}.{field}" for field in schema.get("properties", ()))


def _arguments(name, function):
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name != "self" and not p.name.startswith("_"):
            where = "" if p.kind is p.KEYWORD_ONLY else f" at {place}"
            yield f"{name}({p.name}{'' if p.default is p.empty else f'={p.default!r}'}){where}"


def _names():
    for package in (phrasemill, phrasemill_aligner):
        for word in package.__all__:
            yield (name := f"{package.__name__}.{word}")
            kind = getattr(package, word)
            if dataclasses.is_dataclass(kind):
                yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
            elif inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from (f"{name}.{field}" for field in kind.model_fields)
            elif inspect.isclass(kind) and not issubclass(kind, Exception):
                yield from _arguments(name, kind)
                for method in (method for method in vars(kind) if not method.startswith("_")):
                    yield f"{name}.{method}"
                    yield from _arguments(f"{name}.{method}", getattr(kind, method))


def surface():
    with Served() as served:
        document = served.http.get("/openapi.json").json()
    return sorted({*_flags(), *_routes(document), *_names()})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(*surface(), sep="\n")
