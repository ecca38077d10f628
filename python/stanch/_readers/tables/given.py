"""The rows that a user names as output, value added or imports."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ..._base.labels import fold
from ..._base.words import suggestion
from ..vocabulary import Role
from .kinds import NotAskedFor
from .panel import Line, Panel
from .request import Request, RowName


def overruled(request: Request) -> frozenset[Role]:
    """The roles for which only the named rows count."""
    named = {Role.VALUE_ADDED: request.value_added, Role.IMPORTS: request.imports}
    return frozenset(role for role, names in named.items() if names is not None)


def with_given_roles(panel: Panel, request: Request) -> Panel:
    roles: dict[Line, Role] = {}
    for role, name in _names(request):
        lines = _named(panel.rows, name) or (_named(panel.columns, name) if isinstance(name, str) else [])
        if not lines:
            hint = suggestion(str(name), {text for row in panel.rows for text in row.names})
            problem = f"{role.value} is {name!r}, but no row is called so{hint}"
            raise NotAskedFor(f"{panel.origin.sheet.place()}: {problem}")
        if role is Role.OUTPUT and len(lines) > 1:
            raise panel.error(
                f"output names {name!r}, as {len(lines)} rows are called; give the row's number", lines[1]
            )
        if clash := next((line for line in lines if roles.get(line, role) is not role), None):
            raise panel.error(f"the row {str(clash)!r} is named as {roles[clash].value} and as {role.value}", clash)
        roles |= dict.fromkeys(lines, role)
    if not roles:
        return panel

    def with_roles(lines: Sequence[Line]) -> list[Line]:
        return [replace(line, given_role=roles[line]) if line in roles else line for line in lines]

    return replace(panel, rows=with_roles(panel.rows), columns=with_roles(panel.columns))


def _names(request: Request) -> Iterator[tuple[Role, RowName]]:
    if request.output is not None:
        yield Role.OUTPUT, request.output
    yield from ((Role.VALUE_ADDED, name) for name in request.value_added or ())
    yield from ((Role.IMPORTS, name) for name in request.imports or ())


def _named(lines: Sequence[Line], name: RowName) -> list[Line]:
    """By label; failing that as a pattern, or as a row's number, which is how the command line gives one."""
    if isinstance(name, int):
        return [line for line in lines if line.cell is not None and line.cell.row + 1 == name]
    wanted = fold(name)
    labels = {line: {fold(text) for text in (str(line), *line.texts, *line.names, *line.beside)} for line in lines}
    if exact := [line for line in lines if wanted in labels[line]]:
        return exact
    if wanted.isdecimal():
        return _named(lines, int(wanted))
    return [line for line in lines if any(fnmatchcase(label, wanted) for label in labels[line])]
