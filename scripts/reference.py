"""Writes docs/reference.md from the public docstrings, and names each argument or field that has no description.

An argument is described under `Args:`, and a record's field by a comment at the end of its line or just above it.
"""

import ast
import enum
import inspect
import io
import re
import sys
import textwrap
import tokenize
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"
INTRODUCTION = """\
# Python reference

These names keep working from release to release. Units are metres, seconds and radians, unless a name ends in `_deg`;
x is east, y north and z up. `Floats`, `Ints` and `Bools` are NumPy arrays. [Commands and Python](commands.md#python)
has an example. `scripts/reference.py` writes this page from the docstrings."""

PUBLIC = {  # the names of each module; None for its `__all__`
    "argus_core": None,
    "argus_core.mission.backend": None,
    "argus_core.model.signals": "TICK Phase Command Navdata Fix Report Frame Sightings OnBoard Observation "
    "CameraReading Pointing Look",
    "argus_core.conformance": "check_backend",
    "argus_sim.envs.fleet": "FleetTrackingEnv",
    "argus_sim.learning.sb3": "Sb3VecEnv export_sb3",
    "argus_sim.learning.export": "export_policy stamp_policy",
}
PARTS = {  # records that users meet only inside another
    "Plan": "PlacedCamera StandingCamera Uncovered Patch Tour",
    "Situation": "DroneEstimate Estimates CameraState UnseenMap",
    "Report": "TargetPoses",
}
FILES = ("Scene", "World", "RunResult")  # their fields are keys, which docs/files.md describes
HANDED_OUT = ("RunTables",)  # users do not construct these
OFFERED = {  # where the other members are internal
    "Briefing": "site camera fleet safety planning signal cameras drone fault_of",
    "Estimates": "ids poses velocities ages still deviations chances after",
    "Truth": "drones targets contacts cameras zooms pointings attitudes",
}
SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n((?:(?: +.*)?(?:\n|$))+)", re.MULTILINE)


class Row(NamedTuple):
    name: str
    kind: str
    default: str
    meaning: str


class Docstring(NamedTuple):
    prose: str
    arguments: dict[str, str]
    endings: list[str]  # what it returns and raises

    @classmethod
    def of(cls, *nodes: ast.FunctionDef | ast.ClassDef) -> "Docstring":
        whole = "\n\n".join(filter(None, map(ast.get_docstring, nodes)))
        arguments, endings = {}, []
        for title, body in SECTION.findall(whole):
            if title in ("Args", "Attributes"):
                entries = re.findall(r"^\**(\w+):(.*(?:\n +.*)*)", textwrap.dedent(body), re.MULTILINE)
                arguments |= {name: " ".join(words.split()) for name, words in entries}
            else:
                endings.append(f"**{title}** {' '.join(body.split())}")
        return cls(SECTION.sub("", whole).strip(), arguments, endings)


class Source:
    """Code as it is written, with its comments."""

    def __init__(self, thing: Any) -> None:
        self._lines = textwrap.dedent(inspect.getsource(thing)).splitlines()
        tokens = tokenize.generate_tokens(io.StringIO("\n".join(self._lines)).readline)
        self._comments = {each.start[0]: each.string.lstrip("# ") for each in tokens if each.type == tokenize.COMMENT}
        self.statements = ast.parse("\n".join(self._lines)).body

    def comment_on(self, node: ast.stmt) -> str:
        first = node.lineno
        while self._lines[first - 2].lstrip().startswith("#"):
            first -= 1
        return " ".join(self._comments[line] for line in range(first, node.end_lineno + 1) if line in self._comments)

    def assignments(self, statements: list[ast.stmt]) -> Iterator[Row]:
        for node in statements:
            if isinstance(node, ast.AnnAssign):
                yield Row(_code(node.target), _code(node.annotation), _code(node.value), self.comment_on(node))
            elif isinstance(node, ast.Assign):
                yield Row(_code(node.targets[0]), "", _code(node.value), self.comment_on(node))


def _code(node: ast.AST | None) -> str:
    return ast.unparse(node) if node else ""


def _parameters(function: ast.FunctionDef, described: dict[str, str]) -> list[Row]:
    given = function.args
    in_order = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(in_order) - len(given.defaults)) + given.defaults
    found = [("", *pair) for pair in zip(in_order, defaults, strict=True)]
    found += [("*", given.vararg, None)]
    found += [("", *pair) for pair in zip(given.kwonlyargs, given.kw_defaults, strict=True)]
    found += [("**", given.kwarg, None)]
    return [
        Row(stars + each.arg, _code(each.annotation), _code(default), described.get(each.arg, ""))
        for stars, each, default in found
        if each and each.arg not in ("self", "cls")
    ]


def _call(name: str, function: ast.FunctionDef) -> str:
    names = [row.name for row in _parameters(function, {})]
    if function.args.kwonlyargs and not function.args.vararg:
        names.insert(names.index(function.args.kwonlyargs[0].arg), "*")
    return f"{name}({', '.join(names)})"


class Reference:
    """The page's paragraphs, and what is left undescribed in them."""

    def __init__(self) -> None:
        self.paragraphs: list[str] = []
        self.gaps: dict[str, list[str]] = {}

    def add(self, name: str, thing: Any, module: Any = None) -> None:
        if inspect.isfunction(thing):
            self._function("###", name, Source(thing).statements[0])
        elif inspect.isclass(thing):
            self._class(name, thing)
            for part in PARTS.get(name, "").split():
                self.add(part, getattr(inspect.getmodule(thing), part))
        elif isinstance(thing, int | float):
            source = Source(module)
            (row,) = (row for row in source.assignments(source.statements) if row.name == name)
            self.paragraphs += [f"### `{name} = {row.default}`", row.meaning]

    def _function(self, level: str, name: str, node: ast.FunctionDef) -> None:
        told = Docstring.of(node)
        returns = _code(node.returns).strip("'")
        self.paragraphs += [f"{level} `{_call(name, node)} -> {returns}`", told.prose]
        self._arguments(name, node, told)
        self.paragraphs += told.endings

    def _arguments(self, owner: str, node: ast.FunctionDef, told: Docstring) -> None:
        rows = _parameters(node, told.arguments)
        self._table(owner, "Argument", rows)
        for name in sorted(told.arguments.keys() - {row.name.lstrip("*") for row in rows}):
            self.gaps.setdefault(owner, []).append(f"{name} (described, but no argument)")

    def _class(self, name: str, kind: type) -> None:
        lineage = [Source(each) for each in kind.__mro__ if each is kind or each.__module__.startswith("argus_")]
        own, *bases = (source.statements[0] for source in lineage)
        methods = {
            each.name: each for node in (*bases[::-1], own) for each in node.body if type(each) is ast.FunctionDef
        }
        if (constructor := methods.get("__init__")) and name not in HANDED_OUT:
            told = Docstring.of(own, constructor)
            inherited = {name: words for base in bases for name, words in Docstring.of(base).arguments.items()}
            self.paragraphs += [f"### `{_call(name, constructor)}`", told.prose]
            self._arguments(name, constructor, told._replace(arguments=inherited | told.arguments))
            if len(kind.__mro__) == len(lineage) + 1:  # or else it is an environment, whose methods are its library's
                self._members(name, [], methods, is_protocol=False)
            return
        told = Docstring.of(own)
        self.paragraphs += [f"### `{name}`", told.prose]
        if name in FILES:
            self.paragraphs.append("Its fields are the keys of its [file](files.md).")
        elif issubclass(kind, enum.Enum):
            members = (f"`{member.name}` ({member.value!r})" for member in kind)
            self.paragraphs.append(f"One of {', '.join(members)}.")
        else:
            fields = [row for source in lineage[::-1] for row in source.assignments(source.statements[0].body)]
            fields = [row._replace(meaning=row.meaning or told.arguments.get(row.name, "")) for row in fields]
            self._members(name, [row for row in fields if row.kind], methods, getattr(kind, "_is_protocol", False))

    def _members(self, owner: str, fields: list[Row], methods: dict[str, ast.FunctionDef], is_protocol: bool) -> None:
        """A record's methods are public if they have a docstring, and a protocol's all are."""
        offered = OFFERED.get(owner, "").split()
        rows = [row for row in fields if row.name in offered or not (offered or row.name.startswith("_"))]
        shown = []
        for name, node in methods.items():
            is_public = (is_protocol or ast.get_docstring(node)) and (name == "__call__" or not name.startswith("_"))
            if not (name in offered if offered else is_public):
                continue
            if any(_code(decorator).endswith("property") for decorator in node.decorator_list):
                rows.append(
                    Row(name, _code(node.returns).strip("'"), "", " ".join((ast.get_docstring(node) or "").split()))
                )
            else:
                shown.append(node)
        self._table(owner, "Field", rows)
        for node in shown:
            self._function("####", f"{owner}.{node.name}", node)

    def _table(self, owner: str, title: str, rows: list[Row]) -> None:
        lines = [f"| {title} | Type | Default | |", "|---|---|---|---|"]
        for row in rows:
            cells = [*(code and f"`{code}`" for code in (row.name, row.kind, row.default)), row.meaning]
            lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
            if not row.meaning:
                self.gaps.setdefault(owner, []).append(row.name)
        if rows:
            self.paragraphs.append("\n".join(lines))

    @property
    def text(self) -> str:
        return "\n\n".join(filter(None, self.paragraphs)) + "\n"


def public_reference() -> Reference:
    import gymnasium

    reference = Reference()
    reference.paragraphs.append(INTRODUCTION)
    for path, names in PUBLIC.items():
        module = import_module(path)
        reference.paragraphs.append(f"## `{path}`")
        things = {name: getattr(module, name) for name in (names.split() if names else module.__all__)}
        for name in sorted(things, key=lambda name: not inspect.isfunction(things[name])):
            reference.add(name, things[name], module)
    for name, spec in gymnasium.registry.items():  # importing `argus_sim` has registered ours
        if spec.namespace == "Argus":
            reference.paragraphs.append(f"## `argus_sim:{name}`")
            reference.paragraphs.append(
                "`gymnasium.make` and `make_vec` take this id, and hand their keywords to these."
            )
            for entry_point in (spec.entry_point, spec.vector_entry_point):
                environment = gymnasium.envs.registration.load_env_creator(entry_point)
                reference.add(environment.__name__, environment)
    return reference


if __name__ == "__main__":
    made = public_reference()
    PAGE.write_text(made.text, "utf-8")
    for undescribed, gaps in made.gaps.items():
        print(f"{undescribed} has no description of: {', '.join(gaps)}", file=sys.stderr)
    sys.exit(bool(made.gaps))
