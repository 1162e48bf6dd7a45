"""Joins modules into one script, so that a phone fetches them in one request and nothing has to be built.

Each module keeps a scope of its own. Only these forms are understood, and any other is an error: `import { a, b } from`,
`import "…"`, and `export` before `const`, `function` or `class`. Imports must not form a circle.
"""

import posixpath
import re
from collections.abc import Callable, Iterable

_IMPORT = re.compile(r'^import (?:(\{[\w\s,]*\}) from )?"(\.[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|(?:async )?function) (\w+))", re.MULTILINE)
_OTHER_FORM = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)
_COMMENT_LINES = re.compile(r"^ *(?://.*|/\*(?:[^*]|\*(?!/))*\*/)\n", re.MULTILINE)
_INDENT = re.compile(r"^\s+", re.MULTILINE)


class NotJoinable(Exception):
    """A defect in a script."""


def modules_of(entries: Iterable[str], read: Callable[[str], str]) -> dict[str, str]:
    """The source of these and of all that they import, by name, in the order in which a browser would run them."""
    found: dict[str, str] = {}

    def visit(name: str, importers: tuple[str, ...]) -> None:
        if name in importers:
            raise NotJoinable(f"imports form a circle: {' → '.join((*importers, name))}")
        if name not in found:
            source = read(name)
            for _, address in _IMPORT.findall(source):
                visit(_resolved(address, name), (*importers, name))
            found[name] = source

    for entry in entries:
        visit(entry, ())
    return found


def joined(modules: dict[str, str]) -> str:
    """It runs as a module or as a classic script."""
    scopes = (_scope(name, source) for name, source in modules.items())
    return "\n".join(('"use strict";', "const modules = {};", *scopes, ""))


def without_comments(source: str) -> str:
    """Of a script or a stylesheet. Only whole lines of comment go, since no parser is needed to find them."""
    return _INDENT.sub("", _COMMENT_LINES.sub("", source))


def _resolved(address: str, importer: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(importer), address))


def _scope(name: str, source: str) -> str:
    def taken(found: re.Match[str]) -> str:
        return f'const {found[1]} = modules["{_resolved(found[2], name)}"];' if found[1] else ""

    body = _EXPORT.sub("", _IMPORT.sub(taken, source))
    if other := _OTHER_FORM.search(body):
        raise NotJoinable(f"{name}: {other[0]}")
    body = without_comments(body)
    if any(line.count("`") % 2 for line in body.split("\n")):
        raise NotJoinable(f"{name}: a template literal of several lines would lose its spaces")
    return (
        f'modules["{name}"] = (() => {{\n{body}\nreturn {{ {", ".join(_EXPORT.findall(source))} }};\n}})();'
    )
