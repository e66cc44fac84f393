import cv2
import numpy as np
import pytest
import shapely
from helpers import shared

from argus_core.formats.inspection import inspect_file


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


def test_the_walls_of_a_soft_ros_map_are_whole():
    folder = shared("data/sites/ros_willow")
    levels = cv2.imread(str(next(folder.glob("*.pgm"))), cv2.IMREAD_GRAYSCALE)[::-1]
    solid = shapely.union_all([obstacle.shape for obstacle in inspect_file(next(folder.glob("*.yaml")), {}).obstacles])
    is_solid = shapely.intersects_xy(solid, *(0.1 * np.indices(levels.shape)[::-1] + 0.05))
    assert is_solid[levels <= 205].all()
    assert is_solid[levels > 250].mean() < 0.1
