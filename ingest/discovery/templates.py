"""Which field a Home Assistant template reads. The template is parsed, and never run."""

from dataclasses import dataclass, replace

from jinja2 import Environment, TemplateSyntaxError, nodes

# Filters that leave a number as it is, or round it.
_HARMLESS = {"float", "int", "round", "default", "d", "is_defined", "trim", "string"}
_PRESENCE_TESTS = {"defined", "undefined", "none", "number", "is_number"}


@dataclass(frozen=True)
class Reading:
    """The template gives `scale` times the field. A bare value has the empty path."""

    path: tuple[str, ...] = ()
    scale: float = 1.0
    # Whether it does something more, which has to be written as settings by hand.
    computes: bool = False


def read(template: str) -> Reading | None:
    """None if it reads no field."""
    if not template.strip():
        return Reading()
    try:
        tree = Environment().parse(template)
        if plain := _statements(tree.body):
            return plain
        # Of a path and its beginnings, the whole path is found first.
        inner = (_path(node) for node in tree.find_all((nodes.Getattr, nodes.Getitem, nodes.Name)))
        path = next((path for path in inner if path is not None), None)
    except (TemplateSyntaxError, RecursionError, ValueError):
        return None
    return None if path is None else Reading(path, computes=True)


def _statements(body: list[nodes.Node]) -> Reading | None:
    parts = [
        part
        for node in body
        for part in (node.nodes if isinstance(node, nodes.Output) else [node])
        if not (isinstance(part, nodes.TemplateData) and not part.data.strip())
    ]
    match parts:
        case [nodes.If(test=test, body=then, elif_=[], else_=otherwise)] if _asks_presence(test):
            return _statements(then) or _statements(otherwise)
        case [expression]:
            return _expression(expression)
    return None


def _expression(node: nodes.Node | None) -> Reading | None:
    match node:
        case nodes.CondExpr(test=test, expr1=then, expr2=otherwise) if _asks_presence(test):
            return _expression(then) or _expression(otherwise)
        case nodes.Filter(name="multiply", node=inner, args=[nodes.Const(value=factor)]):
            return _scaled(inner, factor)
        case nodes.Filter(name=name, node=inner) if name in _HARMLESS:
            return _expression(inner)
        case nodes.Call(node=nodes.Name(name="float" | "int"), args=[inner, *_]):
            return _expression(inner)
        case nodes.Or(left=inner, right=nodes.Const()):
            return _expression(inner)
        case nodes.Neg(node=inner):
            return _scaled(inner, -1)
        case nodes.Mul(left=left, right=right):
            return _scaled(left, _number(right)) or _scaled(right, _number(left))
        case nodes.Div(left=left, right=right) if divisor := _number(right):
            return _scaled(left, 1 / divisor)
    path = _path(node)
    return None if path is None else Reading(path)


def _number(node: nodes.Node) -> float | None:
    match node:
        case nodes.Const(value=int(value) | float(value)) if abs(value) < 1e12:
            return value
        case nodes.Neg(node=inner) if (positive := _number(inner)) is not None:
            return -positive
    return None


def _scaled(node: nodes.Node | None, factor: object) -> Reading | None:
    if not isinstance(factor, int | float) or not 1e-12 < abs(factor) < 1e12:
        return None
    inner = _expression(node)
    return inner and replace(inner, scale=inner.scale * factor)


def _path(node: nodes.Node | None) -> tuple[str, ...] | None:
    match node:
        case nodes.Name(name="value" | "value_json"):
            return ()
        case (
            nodes.Call(
                node=nodes.Getattr(node=inner, attr="get"), args=[nodes.Const(value=step), *_]
            )
            | nodes.Getitem(node=inner, arg=nodes.Const(value=step))
            | nodes.Getattr(node=inner, attr=step)
        ):
            outer = _path(inner)
            return None if outer is None else (*outer, str(step))
    return None


def _asks_presence(test: nodes.Node) -> bool:
    """Whether a condition only asks if there is a value, and not how large it is."""
    match test:
        case nodes.Not(node=inner):
            return _asks_presence(inner)
        case nodes.And(left=left, right=right) | nodes.Or(left=left, right=right):
            return _asks_presence(left) and _asks_presence(right)
        case (
            nodes.Test(name=name) | nodes.Filter(name=name) | nodes.Call(node=nodes.Name(name=name))
        ):
            return name in _PRESENCE_TESTS
        case nodes.Compare(ops=[nodes.Operand(op="in" | "notin")]):
            return True
        case nodes.Compare(
            ops=[nodes.Operand(op="eq" | "ne", expr=nodes.Const(value=None | str()))]
        ):
            return True
    return _path(test) is not None
