import contextlib
import json
import math

import cv2
import numpy as np
import pytest
import shapely
import trimesh
from helpers import CAMERA, argus, person, shared, write
from hypothesis import given
from hypothesis import strategies as st

import argus_core
from argus_core import InputError
from argus_core.formats.inspection import inspect_file

WALK = [(frame, who, 0.5 * frame + who, 3.0 * who) for frame in range(6) for who in (1, 2)]
HEADED = "t,id,x,y,facing_deg\n" + "".join(f"{f / 2},{who},{x},{y},90.5\n" for f, who, x, y in WALK)


def rows(pattern):
    return "".join(
        pattern.format(f=f, t=f / 2, who=who, x=x, y=y, cx=100 * x, cy=100 * y) + "\n" for f, who, x, y in WALK
    )


def read(tmp_path, content, **keys):
    (path := tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode())
    return inspect_file(path, keys)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (rows("{f}.0\t{who}.0\t{x}\t{y}"), {"fps": 2}),
        (rows("{who} {f} {x} {y}"), {"fps": 2}),
        (rows("{who} {f} {cx} {cy} 180"), {"fps": 2, "units": "CM"}),
        ("# framerate: 2.00 fps\n# id frame x/cm y/cm z/cm\n" + rows("{who}\t{f}\t{cx}\t{cy}\t180"), {}),
        (rows("  {f:e} {who:e} {x:e} 0 {y:e} 1 0 0"), {}),
        (rows("{f},{who},88,99,61,218,1,{x},{y},0"), {"fps": 2}),
        (rows("135103802{t},{who},{x},{y},1,0"), {}),
        ("Person,When,Y (cm),X (cm)\n" + rows("{who},2024-05-31 14:02:0{t},{cy},{cx}"), {"columns": {"t": "when"}}),
        ("a,b,c,d\n" + rows("{y},{x},{who},{t}"), {"columns": ["y", "x", "id", "t"]}),
        (rows("{y},{x},{who},{t}"), {"columns": {"y": 1, "x": 2, "id": 3, "t": 4}}),
        (rows('{{"track": {{"f": {f}, "p": {who}, "x": {x}, "y": {y}}}}}'), {"fps": 2}),
        ("Walks of 31 May, 2 people\n\n" + HEADED.upper().replace("\n", "\r\n\r\n"), {}),
        ("sep=;\n" + HEADED.replace(",", ";").replace(".", ",") + ";;;;\n", {}),
        (HEADED.replace(",", "\t").replace(".", ",").encode("utf-16"), {}),
        (("Café\n" + HEADED + HEADED + "9,1,,,\n").encode("cp1252"), {}),
    ],
    ids=range(15),
)
def test_every_layout_gives_the_same_walk(tmp_path, content, keys):
    tracks = read(tmp_path, content, **keys).tracks
    assert tracks.ids == ("1", "2")
    assert tracks.samples[:, :3] == pytest.approx(
        np.array([(f / 2, x, y) for f, _, x, y in sorted(WALK, key=lambda row: row[1])])
    )


def test_nfl_and_a_folder_of_people(tmp_path):
    nfl = read(tmp_path, "frame\tnflId\tx\ty\to\n0\t7\t10\t0\t0\n10\t7\t11\t0\t90\n0\t\t5\t5\t\n").tracks
    assert nfl.samples == pytest.approx(np.array([[0, 9.144, 0, math.pi / 2], [1, 10.0584, 0, 0]]))
    (tmp_path / "party").mkdir()
    for name in ("ann", "bo"):
        write(tmp_path / "party" / f"{name}.csv", "0.2,1,2,0,7.5,0.3,1\n3.2,9,9,0,0,0,0\n6.2,2,2,0,7.5,0,1\n")
    party = inspect_file(tmp_path / "party", {}).tracks
    assert (party.ids, party.samples[:2].tolist()) == (("ann", "bo"), [[0, 1, 2, 7.5], [6, 2, 2, 7.5]])


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (rows("{f} {who} {x} {y}"), {}, "no frame rate; set fps"),
        (rows("{who} {f} {cx} {cy} 180"), {"fps": 2}, "100 m/s; set units"),
        (rows("{f},{who},88,99,61,218,1,-1,-1,-1"), {"fps": 2}, "all -1"),
        ("a,b,c,d\n" + rows("{t},{who},{x},{y}"), {}, "names no x and y"),
        (HEADED + "9,1,twelve,0,0\n", {}, "line 14: 'twelve' in column 3 is not a number"),
        (HEADED + "0,1,7,7,0\n", {}, "1 is in two places"),
        (HEADED + "9,1,inf,0,0\n", {}, "infinite"),
        ("", {}, "no rows of numbers"),
        ("id,x,y,facing_deg,width\na,1,2,3,0\n", {}, "line 2: width: should be greater than 0"),
        ("GEOMETRYCOLLECTION (" * 99, {}, "nested deeper"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', {}, "entities"),
        ("solid x\nfacet normal 0 0 1\nouter loop\nvertex 1 2\n", {}, "triangles|damaged"),
    ],
    ids=range(12),
)
def test_what_is_ambiguous_or_wrong_names_its_cause(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **keys)


@given(
    st.lists(
        st.sampled_from([*'0123,;.\t\n\n\n "#-', "x", "y", "t", "id", "1.5", "nan", "1 2 3 4\n"]), max_size=40
    ).map("".join)
)
def test_any_table_is_read_or_refused(tmp_path_factory, text):
    with contextlib.suppress(InputError):
        assert np.isfinite(read(tmp_path_factory.getbasetemp(), text, fps=1).facts()["extent"]).all()


def test_a_spreadsheet_of_still_targets(tmp_path):
    (tmp_path / "t.csv").write_bytes(
        'Hall 2\nName;X [cm];Y [cm];Facing (°);Width;Note\nVénus;150;200;90,5;;"a;b"\n007;0;0;3;1,25;\n'.encode(
            "cp1252"
        )
    )
    scene = argus_core.load_scene(
        write(tmp_path / "s.json", {"camera": CAMERA, "targets": {"file": "t.csv", "width": 0.7}})
    )
    assert [(t.id, t.x, t.y, t.facing_deg, t.width) for t in scene.targets] == [
        ("Vénus", 1.5, 2, 90.5, 0.7),
        ("007", 0, 0, 3, 1.25),
    ]
    assert any("Windows-1252" in sentence for sentence in scene.assumed)


def test_a_georeferenced_site_shares_its_frame_with_tracks_and_plans(tmp_path):
    def square(low, high):
        return [
            [10 + lon * 1e-4, 60 + lat * 1e-4]
            for lon, lat in ((low, low), (high, low), (high, high), (low, high), (low, low))
        ]

    shapes = [
        ("Polygon", [square(0, 10), square(3, 7)], {"building:levels": "4"}),
        ("LineString", square(0, 20), {"highway": "path"}),
        ("Polygon", [square(0, 20)], {"leisure": "park"}),
        ("Point", [10, 60], None),
    ]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": tags}
        for kind, at, tags in shapes
    ]
    write(tmp_path / "site", {"type": "FeatureCollection", "features": features})
    write(tmp_path / "walk", "time,id,lat,lon\n0,a,60.0005,10.0005\n1,a,60.00051,10.0005\n")
    scene = argus_core.load_scene(
        write(tmp_path / "s.json", {"camera": CAMERA, "obstacles": {"file": "site"}, "targets": {"file": "walk"}})
    )
    solid = shapely.union_all([shapely.Polygon(obstacle.points) for obstacle in scene.obstacles])
    assert solid.area == pytest.approx(0.84 * 55.8 * 111.4, rel=0.01)
    assert {obstacle.height for obstacle in scene.obstacles} == {12}
    plan = argus_core.solve(scene)  # the walker is in the courtyard
    for ending in ("geojson", "csv"):
        argus_core.save_plan(plan, tmp_path / f"plan.{ending}")
    (camera,) = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert camera["geometry"]["coordinates"] == pytest.approx([10.0005, 60.00056], abs=5e-5)
    assert math.cos(math.radians(camera["properties"]["heading_deg"])) < -0.9
    assert (tmp_path / "plan.csv").read_text().splitlines()[1].startswith("a,0,")


def test_floor_plans(tmp_path):
    write(tmp_path / "hall", "POLYGON ((0 0, 20 0, 20 9, 0 9, 0 0), (2 2, 4 2, 4 4, 2 2))")
    hall = argus_core.load_scene(
        write(
            tmp_path / "s.json", {"camera": CAMERA, "targets": [person("a", 9, 5, 0)], "obstacles": [{"file": "hall"}]}
        )
    )
    assert ([o.closed for o in hall.obstacles], shapely.Polygon(hall.area).area) == ([False, True], 180)
    eth = read(tmp_path, '<T xmlns="n"><Line x1="0" y1="0" x2="5" y2="0"/><Circle x="1" y="3" radius="1"/></T>')
    assert ([o.closed for o in eth.obstacles], eth.facts()["extent"]) == ([False, True], [5, 4])
    cells = np.full((40, 60), 254, np.uint8)
    cells[:10, :20], cells[30:, 30:] = 0, 205
    cv2.imwrite(str(tmp_path / "m.pgm"), cells)
    (block,) = read(
        tmp_path, "image: m.pgm\nresolution: 0.1\norigin: [-1, -2, 0]\nnegate: 0\n", unknown="open"
    ).obstacles
    assert block.shape.bounds == pytest.approx((-1, 1, 1, 2), abs=0.04)


@pytest.mark.parametrize(
    ("kind", "extent", "height"),
    [("stl", [2, 3], 4), ("stl_ascii", [2, 3], 4), ("obj", [2, 3], 4), ("ply", [2, 3], 4), ("glb", [2, 4], 3)],
)
def test_meshes_are_known_by_content_and_set_on_the_ground(tmp_path, kind, extent, height):
    contents = read(tmp_path, trimesh.creation.box((2, 3, 4)).export(file_type=kind))
    assert (contents.facts()["extent"], contents.facts()["height"], contents.meshes[0].triangles[:, :, 2].min()) == (
        extent,
        height,
        0,
    )


@pytest.mark.parametrize(
    ("name", "keys", "targets", "extent"),
    [
        ("tracks/eth_eth/obsmat.txt", {}, 360, (21.3, 16.6)),
        ("tracks/crowds_zara01.txt", {"fps": 25}, 148, (15.6, 12.8)),
        ("tracks/students003.txt", {"fps": 25}, 434, (15.6, 14.1)),
        ("tracks/atc-1024-9_train.csv", {}, 210, (88.7, 49.7)),
        ("tracks/thor_exp-1-run-2.csv", {}, 87, (11.2, 13.5)),
        ("tracks/juelich_bottleneck_040_c_56_h-.txt", {}, 75, (4.9, 7.9)),
        ("tracks/juelich_uo-050-180-180.txt", {"fps": 16, "units": "cm"}, 61, (2.1, 14.1)),
        ("tracks/mot_TUD-Stadtmitte_gt.txt", {"fps": 25}, 10, (13.0, 9.3)),
        ("oriented/salsa_poster", {}, 18, (6.5, 6.1)),
        ("oriented/nfl_2019_SF_2020020200_3187.tsv", {}, 22, (28.0, 35.8)),
        ("tracks/eth_eth/map.xml", {}, None, (15.4, 13.7)),
        ("sites/nantes_buildings.geojson", {}, None, (330, 326)),
        ("sites/busan_buildings.geojson", {}, None, (1011, 780)),
        ("sites/diliman_buildings.geojson", {}, None, (3400, 3000)),
        ("sites/BUW.wkt", {}, None, (50.2, 32.2)),
        ("sites/aknz_evac.wkt", {}, None, (478, 288)),
        ("sites/office_rooms.wkt", {}, None, (9, 8)),
        ("sites/ros_willow/willow-2010-02-18-0.10.yaml", {}, None, (56.6, 60.8)),
        ("sites/ros_turtlebot3/map.yaml", {}, None, (19.2, 19.2)),
        ("meshes/BigBen.stl", {}, None, (17.6, 17.7)),
        ("meshes/INRIA_MUSIS.stl", {}, None, (5.2, 6.047)),
        ("meshes/3dfier_extent_blue.obj", {}, None, (524, 328)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_real_files(name, keys, targets, extent):
    facts = inspect_file(shared(f"data/{name}"), keys).facts()
    assert (facts.get("targets"), facts.get("oriented", False)) == (targets, name.startswith("oriented"))
    assert facts["extent"] == pytest.approx(extent, rel=0.02)


def test_inspect_and_init_as_commands(tmp_path):
    write(tmp_path / "my walk #1.txt", rows("{f} {who} {x} {y}"))
    write(tmp_path / "hall.wkt", "POLYGON ((-9 -9, 20 -9, 20 15, -9 15, -9 -9))")
    facts = json.loads(
        argus("inspect", "my walk #1.txt", "--json", "--set", "fps=2", "--plot", "p.png", cwd=tmp_path).stdout
    )
    assert facts | {"assumed": 0} == {
        "format_version": 1,
        "kind": "tracks",
        "extent": [3.5, 3],
        "targets": 2,
        "seconds": 2.5,
        "median_speed": 1,
        "oriented": False,
        "assumed": 0,
    }
    starting = "init", "my walk #1.txt", "hall.wkt", "--set", "fps=0.5", "-o", "study/w.yaml"
    assert [argus(*starting, cwd=tmp_path).returncode for _ in range(2)] == [0, 2]
    assert argus_core.run(argus_core.load_world(tmp_path / "study/w.yaml")).coverage > 0


def test_a_total_row_is_no_target_and_lookalike_ids_are_pointed_out(tmp_path):
    table = read(tmp_path, "id,x,y,facing_deg\na,1,2,0\nb,3,4,0\nTotal,4,6,0\n")
    assert [target.id for target in table.targets] == ["a", "b"]
    assert any("Total" in note for note in table.assumed)
    walk = read(tmp_path, "t,id,x,y\n0,Zo\u00eb,0,0\n1,Zoe\u0308,1,0\n0,ben,0,3\n1,ben,1,3\n2,Ben,2,3\n")
    assert walk.tracks.ids == ("Ben", "Zo\u00eb", "ben")
    assert any("'Ben' and 'ben'" in note for note in walk.assumed)
