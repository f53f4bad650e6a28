"""The public interface as plain lists, so that a release's can be written down and compared."""

import ast
import importlib
import inspect
import pkgutil
import re
import tempfile
import typing
from pathlib import Path

import typer
from fastapi.dependencies.utils import get_flat_dependant
from pydantic import BaseModel

import sunlake
from sunlake import cli
from sunlake.assets.asset import Asset
from sunlake.config import loading
from sunlake.config.operations import load_operations
from sunlake.dashboards import app
from sunlake.ingest import monitoring, profiles
from sunlake.ingest.profiles import Profile


def commands(command=None, name="sunlake"):
    """Each command, its arguments by place, and its flags."""
    command = command or typer.main.get_command(cli.app)
    yield name
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for place, argument in enumerate(arguments, 1):
        yield f"{name}: argument {place}{' and more' if argument.nargs == -1 else ''}"
    for option in (p for p in command.params if p not in arguments):
        value = "" if option.is_flag else " VALUE" + " ..." * option.multiple
        yield from (f"{name} {flag}{value}" for flag in (*option.opts, *option.secondary_opts))
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {word}")


def _keys(annotation, path, within=()):
    """The keys below one setting, and the words that a key with a choice accepts."""
    if typing.get_origin(annotation) is typing.Literal:
        yield from (f"{path}: {word}" for word in typing.get_args(annotation))
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        if annotation not in within:
            annotation.model_rebuild()
            for key, field in annotation.model_fields.items():
                yield f"{path}.{key}"
                yield from _keys(field.annotation, f"{path}.{key}", (*within, annotation))
    else:
        for inner in typing.get_args(annotation):
            yield from _keys(inner, path, within)


def settings(asset_classes, rules, quantities):
    """Names that users choose, such as a site's, are left out of the paths."""
    yield from _keys(loading._File, "sunlake.yaml")
    yield from _keys(Profile, "profile")
    # The keys that every kind has are listed with the file's.
    shared = set(_keys(Asset, ""))
    for kind, asset_class in asset_classes.items():
        yield f"kind {kind}"
        yield from (f"kind {kind}{key}" for key in _keys(asset_class, "") if key not in shared)
    for kind, rule in rules.items():
        yield from (f"faults.{kind}{key}" for key in ("", *(f".{key}" for key in rule.limits)))
    yield from (f"quantity {name} in {quantity.unit}" for name, quantity in quantities.items())
    yield from (f"profile {file.stem}" for file in Path(profiles.__file__).parent.glob("*.yaml"))


def _empty_installation(folder):
    path = Path(folder, "sunlake.yaml")
    path.write_text("sites: {}")
    return path


def views():
    """Each view's columns with their types, in order."""
    columns = """
        select view_name, list(column_name || ' ' || lower(data_type) order by column_index)
        from duckdb_views() as views inner join duckdb_columns() on table_oid = view_oid
        where views.schema_name = 'main' and not views.internal group by all order by all
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        sunlake.connect(_empty_installation(folder)) as lake,
    ):
        return dict(lake.sql(columns).fetchall())


def addresses():
    with tempfile.TemporaryDirectory() as folder:
        routes = app.create(load_operations(_empty_installation(folder))).routes
    for route in routes:
        wanted = get_flat_dependant(route.dependant)
        fields = (*wanted.query_params, *wanted.body_params)
        for method in route.methods:
            yield f"{method} {route.path}"
            yield from (f"{method} {route.path} {field.alias}" for field in fields)


def metrics():
    text = monitoring._exposition(dict.fromkeys(monitoring._ABOUT, 0)).decode()
    return [line.removeprefix("# TYPE ") for line in text.splitlines() if "# TYPE" in line]


def _parameters(function):
    parameters = inspect.signature(function).parameters.values()
    # A function that is a default prints with its address in memory.
    return [re.sub(r" at 0x\w+", "", str(p.replace(annotation=p.empty))) for p in parameters]


def _defined_in(module):
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [getattr(node, "name", "")] + [
            part.id
            for target in filter(None, targets)
            for part in ast.walk(target)
            if hasattr(part, "id")
        ]
        yield from (name for name in names if name and not name.startswith("_"))


def _describe(name, value):
    if inspect.isfunction(inspect.unwrap(value) if callable(value) else value):
        yield name, _parameters(value)
    elif inspect.isclass(value) and value.__module__.startswith("sunlake"):
        yield name, [] if issubclass(value, Exception) else _parameters(value)
        for key, member in vars(value).items():
            if not key.startswith("_"):
                yield from _describe(f"{name}.{key}", member)
    else:
        yield name, []


def python():
    """Every public name of `sunlake` and `sunlake.models`, with its parameters if it has any."""
    from sunlake import models

    names = {}
    for name in sunlake.__all__:
        names |= _describe(f"sunlake.{name}", getattr(sunlake, name))
    modules = [info.name for info in pkgutil.iter_modules(models.__path__, "sunlake.models.")]
    for module in map(importlib.import_module, ["sunlake.models", *modules]):
        for name in _defined_in(module):
            names |= _describe(f"{module.__name__}.{name}", getattr(module, name))
    return names


def dags():
    """Each module of `sunlake.dags` with its names, and each DAG with its tasks."""
    from sunlake import dags as package

    for info in pkgutil.iter_modules(package.__path__, "sunlake.dags."):
        module = importlib.import_module(info.name)
        yield from (f"{info.name}.{name}" for name in _defined_in(module))
        if dag := getattr(module, "dag", None):
            yield from (f"{info.name}.dag {dag.dag_id} {task}" for task in dag.task_ids)


def describe(asset_classes, rules, quantities):
    lists = {
        "commands": commands(),
        "settings": settings(asset_classes, rules, quantities),
        "addresses": addresses(),
        "metrics": metrics(),
        "dags": dags(),
    }
    return {part: sorted(set(entries)) for part, entries in lists.items()} | {
        "views": views(),
        "python": python(),
    }
