import contextlib

import jsonschema
import pytest
import yaml
from helpers import write
from hypothesis import given
from hypothesis import strategies as st

import argus_core
from argus_core import InputError, load_world
from argus_core.formats.loading import bundled_worlds
from argus_core.formats.schema import world_schema
from argus_core.formats.tree import TreeError, parse_tree

WORLD = """\
camera:
  aov_deg: 65
  min_range: 0.5
  max_range: 2
targets:
  - {id: café, x: 1, y: 2, facing_deg: 90, width: 0.5}
  - {id: 007, start: [3, 0], end: [4, 0]}
obstacles:
  - {points: [[5, 5], [7, 5], [7, 7], [5, 7]], closed: true}
fleet:
  pads: [[0, 0]]
strategy: local
"""
BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("aov_deg", "aov", "line 2: camera.aov: unknown key; did you mean 'aov_deg'?"),
        ("min_range: 0.5", "min_range: 3", "line 3: camera.min_range: 3 must be below max_range (2)"),
        ("x: 1", "x: .nan", "line 6: targets[0].x: should be a finite number"),
        ("width: 0.5", "width: 0", "targets[0].width: should be greater than 0"),
        ("end: [4, 0]", "end: [3, 0]", "line 7: targets[1]: its width must be at least"),
        ("007", "café", "line 7: targets[1].id: duplicate id 'café'"),
        ("[[0, 0]]", "[[6, 6]]", "line 11: fleet.pads[0]: (6, 6) is inside obstacle 0"),
        ("local", "lokal", "strategy: 'lokal' is unknown; did you mean 'local'?"),
        ("width: 0.5}", "width: 0,5}", "write decimals with a point"),
        ("max_range: 2", "max_range: 2,000", "could be a decimal or thousands"),
        ("facing_deg: 90, ", "", "targets[0].facing_deg: is missing"),
        ("strategy: local", "camera: {}", "line 12: 'camera' is given twice"),
        ("strategy: local", "format_version: 2\nnovelty: 1", "2 is newer than this Argus reads"),
        ("strategy: local", "events: [{at: 1, kind: link_loss, drone: d7}]", "there is no drone 'd7'"),
        ("[[0, 0]]", "[[0, 0]", "is not valid YAML or JSON"),
        ("strategy: local", BOMB, "expands to more than the limit"),
        ("local", "[" * 50 + "]" * 50, "nested deeper than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_input_names_file_place_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=r"w\.yaml") as error:
        load_world(write(tmp_path / "w.yaml", WORLD.replace(old, new)))
    assert message in str(error.value)


@pytest.mark.parametrize(
    "saved",
    [
        *(WORLD.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        WORLD.replace("\n", "\r\n\r\n").encode(),
        WORLD.replace("camera", "Camera").replace("aov_deg", "AOV_Deg").replace("local", "Local").encode(),
        WORLD.replace("min_range: 0.5", "min_range: 0,5").replace("65", "6.5e1").encode(),
        WORLD.replace("\n  ", "\n\t").encode(),
        WORLD.replace("{id: café, x: 1,", "{<<: {x: 1, y: 9}, id: café,").encode(),
    ],
    ids=range(9),
)
def test_a_world_as_users_save_it(tmp_path, saved):
    (tmp_path / "saved.yaml").write_bytes(saved)
    loaded = load_world(tmp_path / "saved.yaml")
    assert loaded == load_world(write(tmp_path / "clean.yaml", WORLD))
    assert [target.id for target in loaded.targets] == ["café", "007"]


def test_overrides(tmp_path):
    path = write(tmp_path / "w.yaml", WORLD)
    loaded = load_world(path, ["targets.0.x=1.5", "link.loss=0.1", "fleet.pads=[[9, 9]]"])
    assert (loaded.targets[0].x, loaded.link.loss, loaded.fleet.pads) == (1.5, 0.1, ((9, 9),))
    for override, message in {
        "fleet.siz=1": "--set: fleet.siz: unknown key",
        "seed": "KEY=VALUE",
        "targets.5.x=1": "list of 2",
    }.items():
        with pytest.raises(InputError, match=message):
            load_world(path, [override])


@given(st.text(alphabet="ab1 :-[]{},&*\n\"'#<!?|%", max_size=40))
def test_any_text_parses_to_plain_data_or_a_clear_error(text):
    with contextlib.suppress(TreeError):
        assert isinstance(parse_tree(text), dict | list | str | None)


@pytest.mark.parametrize("name", bundled_worlds())
def test_bundled_worlds_load_and_survive_their_own_dump(name):
    scene = argus_core.load_scene(name)
    assert type(scene).model_validate(scene.model_dump(mode="json")).model_dump() == scene.model_dump()


def test_a_plan_survives_its_file(tmp_path):
    plan = argus_core.solve(argus_core.load_scene("lab"))
    argus_core.save_plan(plan, tmp_path / "plan.json")
    assert argus_core.load_plan(tmp_path / "plan.json") == plan


def test_the_schema_takes_the_bundled_worlds_and_refuses_a_wrong_key():
    validator = jsonschema.Draft202012Validator(world_schema())
    for name, path in bundled_worlds().items():
        assert validator.is_valid(yaml.safe_load(path.read_text("utf-8"))) == (name != "museum"), name
    assert not validator.is_valid(yaml.safe_load(bundled_worlds()["lab"].read_text("utf-8")) | {"durration": 1})
