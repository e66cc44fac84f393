"""Runs what the manual tells a reader to type.

`console` blocks need two terminals or many minutes, and are only parsed.
"""

import re
import shlex
import shutil

import pytest
import typer
from helpers import ROOT, argus_here, write

import argus_core
from argus_core.cli.main import build_app
from argus_core.formats.catalogue import FORMATS
from argus_core.formats.schema import world_schema

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SHORTER = {
    "run": ["--set", "duration=3"],
    "exercise": ["--set", "duration=20", "--set", "fleet.size=1"],
    "compare": ["--seeds", "3"],
    "sweep": ["--set", "duration=3"],
    "experiment": ["--set", "duration=5", "--set", "targets=[{id: a, x: 3, y: 2, facing_deg: 0, width: 0.3}]"],
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page, language):
    lines = [shlex.split(line, comments=True) for block in blocks(page, language) for line in block.splitlines()]
    return [line[1:] for line in lines if line[:1] == ["scripts/argus"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_works(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for command in commands(page, "sh"):
        done = argus_here(*command, *SHORTER.get(command[0], ()))
        assert done.returncode == 0, (command, done.stderr)
    for name, *arguments in commands(page, "console"):
        typer.main.get_command(build_app()).commands[name].make_context(name, arguments)
    for code in blocks(page, "python"):
        exec(code, {})
    for scene in blocks(page, "yaml"):
        argus_core.load_scene(write(tmp_path / "scene.yaml", scene))
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_format_is_in_the_manual():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name, each in FORMATS.items() if each.kind != "document" and f"`{name}`" not in page] == []


def test_the_reference_names_every_key_and_command():
    schema = world_schema()
    reference = "".join(
        (ROOT / "docs" / page).read_text("utf-8") for page in ("files.md", "formats.md", "airframes.md")
    )
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section.get("properties", ())}
    assert {
        key for key in keys | set(argus_core.RunResult.model_fields) if not re.search(rf"\b{key}\b", reference)
    } == {"piece_of"}
    listed = (ROOT / "docs/commands.md").read_text("utf-8")
    assert [name for name in typer.main.get_command(build_app()).commands if f"`{name}" not in listed] == []
