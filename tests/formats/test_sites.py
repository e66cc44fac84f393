import json
import math

import cv2
import numpy as np
import pyproj
import pytest
import shapely
from helpers import CAMERA, person, write
from helpers import inspected as read

import argus_core
from argus_core import InputError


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


@pytest.mark.parametrize("header", ["negate: 0", "Negate: 1\nmade_by: a mapper"])
def test_only_free_cells_of_a_ros_map_are_open(tmp_path, header):
    cells = np.full((40, 60), 205, np.uint8)
    cells[5:35, 5:55], cells[5:35, 30] = 254, 150  # a room, split by a wall that is too faint to count as occupied
    cv2.imwrite(str(tmp_path / "m.pgm"), 255 - cells if "1" in header else cells)
    write(tmp_path / "map", f"image: m.pgm\nresolution: 0.5\norigin: [0, 0, 0]\n{header}\n")
    targets = [person("west", 14.2, 10, 0), person("east", 19, 10, 0)]
    path = write(tmp_path / "s.json", {"camera": CAMERA, "targets": targets, "obstacles": {"file": "map"}})
    scene = argus_core.load_scene(path)
    assert [entry.id for entry in argus_core.solve(scene).uncovered] == ["west"]
    assert scene.assumed[0].startswith("map: Only cells under the free threshold")
    assert not argus_core.solve(argus_core.load_scene(path, {"obstacles.unknown": "open"})).uncovered


def test_tracks_in_a_map_grid_meet_a_site_in_degrees(tmp_path):
    ring = [[10, 60], [10.001, 60], [10.001, 60.001], [10, 60]]
    write(tmp_path / "site", {"type": "Polygon", "coordinates": [ring]})
    east, north = pyproj.Proj("EPSG:32632")(10, 60)
    write(tmp_path / "walk", f"t,id,x,y\n0,a,{east},{north}\n1,a,{east - 1},{north}\n")
    path = write(tmp_path / "s.json", {"camera": CAMERA, "obstacles": {"file": "site"}, "targets": {"file": "walk"}})
    assert "may not share a frame" in argus_core.load_scene(path).assumed[-1]
    scene = argus_core.load_scene(path, {"targets.crs": "EPSG:32632"})
    assert min(math.dist(scene.targets.tracks.samples[0, 1:3], corner) for corner in scene.obstacles[0].points) < 0.01
    assert not any("share a frame" in sentence for sentence in scene.assumed)
    with pytest.raises(InputError, match="no known map grid"):
        argus_core.load_scene(path, {"targets.crs": "UTM"})
