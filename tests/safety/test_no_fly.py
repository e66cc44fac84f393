"""`no_fly`: its files, flights round it, and the exported geofence."""

import json

import numpy as np
import pytest
import shapely
from helpers import CAMERA, Flight, argus_here, person, walker, world, write

import argus_core

ZONE = shapely.box(10, -6, 16, 9)
NO_FLY = [{"points": list(ZONE.exterior.coords[:-1])}]


def feature(shape, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)}


def loaded(tmp_path, name, content, key):
    write(tmp_path / name, content)
    return argus_core.load_scene(write(tmp_path / "s.json", {"camera": CAMERA, key: {"file": name, "units": "m"}}))


def test_zones_come_from_a_file_of_their_own_or_from_tags_in_the_sites(tmp_path):
    assert loaded(tmp_path, "z.wkt", ZONE.wkt, "no_fly").no_fly[0].shape.equals(ZONE)
    features = [feature(ZONE, No_Fly="Yes"), feature(shapely.box(0, 0, 3, 3), building="yes")]
    site = loaded(tmp_path, "site.geojson", {"type": "FeatureCollection", "features": features}, "obstacles")
    assert [zone.shape.area for zone in site.no_fly] == [ZONE.area]
    assert [each.shape.area for each in site.obstacles] == [9]
    assert json.loads(argus_here("inspect", tmp_path / "s.json", "--json").stdout)["no_fly"] == 1
    with pytest.raises(argus_core.InputError, match="no closed outline"):
        loaded(tmp_path, "line.wkt", "LINESTRING (0 0, 5 5)", "no_fly")


def test_a_pad_in_a_zone_is_refused():
    with pytest.raises(ValueError, match="inside no_fly zone 0"):
        world(no_fly=NO_FLY, fleet={"pads": [[12, 0]]})


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "auction"])
def test_a_drone_goes_round_a_zone_and_its_failsafe_comes_back_round_it(strategy):
    keys = {"fleet": {"pads": [[20, 0]]}, "no_fly": NO_FLY, "strategy": strategy, "safety": {"link_timeout": 3}}
    flight = Flight(world(**keys, duration=40, events=[{"at": 25, "kind": "link_loss", "drone": "d0"}]))
    flight.assert_safe()
    assert flight.result.coverage_3d > 0.2
    assert shapely.distance(ZONE, shapely.points(flight.poses[:, 0, :2])).min() > 0.2
    assert flight.poses[-1, 0, :2] == pytest.approx((20, 0), abs=2)


def test_someone_in_a_zone_is_covered_from_outside_it():
    keys = {"fleet": {"pads": [[20, 0]]}, "no_fly": NO_FLY, "targets": [walker((0, 11, 0), (25, 15, 1))]}
    assert argus_core.run(world(**keys, score_from=12)).coverage_3d > 0.9


def test_a_tour_goes_round_a_zone_and_its_geofence_excludes_it(tmp_path):
    keys = {"camera": CAMERA, "targets": [person("a", 0, 0, 0)], "fleet": {"pads": [[20, 0]]}, "no_fly": NO_FLY}
    scene, plan = write(tmp_path / "s.json", keys | {"altitudes": [3]}), tmp_path / "plan.json"
    assert argus_here("tour", scene, "-o", plan, "--qgc", tmp_path, "--origin", "0,0").returncode == 0
    assert shapely.LineString(np.array(argus_core.load_plan(plan).tours[0].path)[:, :2]).distance(ZONE) > 0.2
    outer, inner = json.loads((tmp_path / "d0.plan").read_text())["geoFence"]["polygons"]
    assert (outer["inclusion"], inner["inclusion"]) == (True, False)
    metres = np.array(inner["polygon"])[:, ::-1] * (111_319.5, 110_574.3)  # in a degree at the equator
    assert shapely.Polygon(metres).hausdorff_distance(ZONE) < 0.05
