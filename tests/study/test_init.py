import json

import pytest
import yaml
from helpers import argus_here, box, shared, write

import argus_core
from argus_core import InputError
from argus_core.formats.loading import bundled_worlds
from argus_core.study.starter import starter_world

WALK = "".join(f"{frame} {who} {0.5 * frame + who} {3 * who}\n" for frame in range(6) for who in (1, 2))


def test_inspect_and_init_as_commands(tmp_path):
    write(tmp_path / "my walk #1.txt", WALK)
    write(tmp_path / "hall.wkt", "POLYGON ((-9 -9, 20 -9, 20 15, -9 15, -9 -9))")
    facts = json.loads(
        argus_here("inspect", "my walk #1.txt", "--json", "--set", "fps=2", "--plot", "p.png", cwd=tmp_path).stdout
    )
    assert facts | {"assumed": 0} == {
        "format_version": 1,
        "kind": "tracks",
        "format": "table",
        "extent": [3.5, 3],
        "targets": 2,
        "seconds": 2.5,
        "median_speed": 1,
        "oriented": False,
        "columns": {"frame": "column 1", "id": "column 2", "x": "column 3", "y": "column 4"},
        "assumed": 0,
    }
    starting = "init", "my walk #1.txt", "hall.wkt", "--set", "fps=0.5", "-o", "study/w.yaml"
    assert [argus_here(*starting, cwd=tmp_path).returncode for _ in range(2)] == [0, 2]
    assert argus_core.run(argus_core.load_world(tmp_path / "study/w.yaml")).coverage > 0


def started(tmp_path, files, **keys):
    return argus_core.load_world(write(tmp_path / "w.yaml", starter_world(files, keys, tmp_path)[0]))


def test_keys_go_to_the_file_or_to_the_world(tmp_path):
    files = [write(tmp_path / "007", WALK)]
    world = started(tmp_path, files, **{"targets.fps": "2", "units": "ft", "fleet.size": "2", "strategy": "local"})
    assert (world.targets.fps, world.targets.units, len(world.fleet.pads), world.strategy) == (2, "ft", 2, "local")
    assert yaml.safe_load((tmp_path / "w.yaml").read_text())["targets"] == {
        "file": "007",
        "units": "ft",
        "fps": 2,
        "format": "table",
        "columns": {"frame": 1, "id": 2, "x": 3, "y": 4},
    }
    for keys, message in (
        ({}, "set fps"),
        ({"fsp": 2}, "did you mean 'fps'"),
        ({"fps": 2, "duration": -1}, "duration"),
    ):
        with pytest.raises(InputError, match=message):
            starter_world(files, keys, tmp_path)


def test_pads_are_put_in_the_room_that_the_people_are_in(tmp_path):
    rooms = "POLYGON ((0 0, 8 0, 8 3.5, 9 3.5, 9 0, 40 0, 40 8, 9 8, 9 4.5, 8 4.5, 8 8, 0 8, 0 0))"
    table = write(tmp_path / "people", "id,x,y,facing_deg\na,7,2,180\nb,7,6,180\n")
    world = started(tmp_path, [table, write(tmp_path / "rooms", rooms)], duration=25, score_from=20)
    assert max(x for x, _ in world.fleet.pads) < 8
    assert argus_core.run(world).coverage == 1


def test_the_advice_for_a_site_without_targets_works(tmp_path):
    site = write(tmp_path / "yard", "POLYGON ((0 0, 60 0, 60 60, 0 60, 0 0))")
    advice = starter_world([site], {}, tmp_path)[0].splitlines()[2].lstrip("# ")
    assert started(tmp_path, [site]).targets == ()
    assert argus_core.run(started(tmp_path, [site], **yaml.safe_load(advice), duration=20)).coverage > 0


def test_a_mesh_alone_is_inspected(tmp_path):
    world = started(tmp_path, [bundled_worlds()["tower"].with_suffix(".obj")], duration=20)
    assert argus_core.run(world).surface_covered > 0.02


@pytest.mark.parametrize(
    "names",
    [
        ["tracks/eth_eth/obsmat.txt", "tracks/eth_eth/map.xml"],
        ["oriented/salsa_poster"],
        ["oriented/nfl_2019_SF_2020020200_3187.tsv"],
    ],
    ids=lambda names: names[0],
)
def test_real_recordings_are_flown_as_they_are(tmp_path, names):
    result = argus_core.run(started(tmp_path, [shared(f"data/{name}") for name in names], duration=14, score_from=0))
    assert (result.coverage > 0, result.failed) == (True, False)


def test_a_crowd_is_followed_through_a_real_old_town(tmp_path):
    site = [shared("data/sites/nantes_buildings.geojson")]
    x, y = started(tmp_path, site).fleet.pads[0]
    crowd = {"crowd": {"region": box(x - 20, y - 20, x + 20, y + 20)["points"], "people": 6}}
    result = argus_core.run(started(tmp_path, site, targets=crowd, duration=25))
    assert (result.coverage > 0.2, result.failed) == (True, False)
