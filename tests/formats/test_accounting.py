"""Of a drawing, a map or a mesh, everything is used or is named as left out; and keys overrule what is guessed."""

import json
import struct

import ezdxf
import numpy as np
import pytest
import shapely
import trimesh
import yaml
from helpers import inspected as read
from helpers import write

from argus_core import InputError, load_world
from argus_core.formats.inspection import inspect_file
from argus_core.study.starter import starter_world


def ring(*bounds):
    return shapely.box(*bounds).exterior.coords[:-1]


def on(layer):
    return {"dxfattribs": {"layer": layer}}


@pytest.fixture
def plan(tmp_path):
    """A hall of 20 by 10 m whose walls are a hatch, on a sheet with much else."""
    drawing = ezdxf.new(units=ezdxf.units.M)
    floor, door = drawing.modelspace(), drawing.blocks.new("Door 900")
    walls = floor.add_hatch(**on("site$0$A-WALL"))
    for bounds in ((0, 0, 20, 10), (0.2, 0.2, 19.8, 9.8)):
        walls.paths.add_polyline_path(ring(*bounds))
    floor.add_mline([(5, 0), (5, 6)], **on("Innenwand"))
    floor.add_arc((5, 6), 0.9, 0, 90, **on("Innenwand"))
    floor.add_arc((15, 5), 0.9, 0, 90, **on("Innenwand"))  # a rounded corner
    door.add_line((0, 0), (0.9, 0))
    floor.add_blockref("Door 900", (9, 5)).dxf.unprotected_set("zscale", 0)
    floor.add_circle((12, 5), 0.3)
    floor.add_hatch().paths.add_polyline_path(ring(1, 1, 4, 9))
    floor.add_lwpolyline(ring(-5, -5, 30, 15), close=True)
    floor.add_line((0, -3), (26, -2), **on("C-TOPO"))
    floor.add_line((-3, 0), (-3, 12), **on("Layer 7"))
    floor.add_text("Hall")
    floor.add_3dface([(0, 0, 0), (1, 0, 0), (1, 0, 2)])
    drawing.saveas(tmp_path / "plan.dxf")
    return tmp_path / "plan.dxf"


def test_a_drawing_gives_its_walls_and_names_the_rest(plan):
    site = inspect_file(plan, {})
    assert site.facts()["extent"] == [20, 10]
    assert sum(each.shape.area for each in site.obstacles if each.closed) == pytest.approx(11.84 + 0.28, abs=0.02)
    assert [round(each.shape.length, 1) for each in site.obstacles if not each.closed] == [6, 1.4]
    said = " ".join(site.assumed)
    for words in (
        "C-TOPO (1)",
        "Layer 7 (1)",
        "doors (1)",
        "TEXT (1)",
        "3DFACE (1)",
        "border",
        "swings",
        "a floor (1)",
    ):
        assert words in said


def test_layers_are_chosen_by_key_and_written_down_by_init(plan, tmp_path):
    assert inspect_file(plan, {"layers": ["*wall", "layer 7"]}).facts()["extent"] == [23, 12]
    with pytest.raises(InputError, match="nothing on a layer 'Inenwand'; did you mean 'Innenwand'"):
        inspect_file(plan, {"layers": "Inenwand"})
    text, world = starter_world([plan], {}, tmp_path)
    layers = ["0", "Innenwand", "site$0$A-WALL"]
    (written,) = yaml.safe_load(text)["obstacles"]
    assert written | {"layers": list(map(str, written["layers"]))} == {
        "file": "plan.dxf",
        "format": "dxf",
        "layers": layers,
        "units": "m",
    }
    assert load_world(write(tmp_path / "w.yaml", text)).obstacles == world.obstacles


def feature(x, tags):
    return {"type": "Feature", "properties": tags, "geometry": shapely.box(x, 0, x + 5, 5).__geo_interface__}


@pytest.mark.parametrize(
    ("tags", "top", "words"),
    [
        ({"tourism": "camp_site", "name": "Pines"}, None, "tourism=camp_site (1)"),
        ({"name": "Old town"}, None, "untagged (1)"),
        ({"class": "roof", "height": 4}, None, "class=roof (1)"),
        ({"is_underground": True, "num_floors": 2}, None, "is_underground=true (1)"),
        ({"subtype": "park", "class": "park"}, None, "class=park (1)"),
        ({"num_floors": 2, "is_underground": False}, 6, ""),
        ({"man_made": "water_tower", "height": 30}, 30, ""),
        ({"name": "Stage", "height": 2}, 2, ""),
    ],
)
@pytest.mark.parametrize("between", ["\n", "\n\x1e"], ids=["lines", "sequence"])
def test_a_shape_is_solid_because_its_tags_say_so(tmp_path, tags, top, words, between):
    features = feature(0, {"building": "yes", "height": 5}), feature(9, tags)
    site = read(tmp_path, "".join(between + json.dumps(each) for each in features))
    assert [each.top for each in site.obstacles] == [5, *[top] * bool(top)]
    assert words in " ".join(site.assumed)


def test_layers_make_any_tag_solid(tmp_path):
    text = json.dumps(feature(0, {"tourism": "camp_site"}))
    with pytest.raises(InputError, match=r"no building or wall, but tourism=camp_site \(1\); set layers"):
        read(tmp_path, text)
    assert len(read(tmp_path, text, layers="tourism=camp*").obstacles) == 1


def test_a_city_on_a_slope_stands_on_level_ground(tmp_path):
    blocks = [
        trimesh.creation.box(bounds=[(x, 0, z), (x + 8, 6, z + tall)])
        for x, z, tall in ((0, 400, 5), (20, 409, 12), (40, 400, 1))
    ]
    shells = [[[(face + 8 * number).tolist()] for face in block.faces] for number, block in enumerate(blocks)]
    objects = {
        str(number): {"type": kind, "geometry": [{"type": "Solid", "lod": "1.2", "boundaries": [shell]}]}
        for number, (kind, shell) in enumerate(zip(("Building", "BuildingPart", "Road"), shells, strict=True))
    }
    city = {"type": "CityJSON", "transform": {"scale": [0.001] * 3, "translate": [85_000, 447_000, 0]}}
    city["metadata"] = {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/7415"}
    content = {"CityObjects": objects, "vertices": (1000 * np.vstack([block.vertices for block in blocks])).tolist()}
    as_lines = (
        json.dumps(city | {"CityObjects": {}, "vertices": []})
        + "\n"
        + json.dumps({"type": "CityJSONFeature"} | content)
    )
    for text in (json.dumps(city | content), as_lines):
        site = read(tmp_path, text)
        assert [(round(each.shape.area), round(each.top, 3)) for each in site.obstacles] == [(48, 5), (48, 12)]
        assert "Road (1)" in site.assumed[0] and "latitude 52.0" in site.assumed[-1]


def quantised(**more):
    """A box of 20 by 6 by 10 m, as normalised 16-bit integers."""
    box = trimesh.creation.box((2, 0.6, 1))
    data = (
        np.pad(32_767 * box.vertices, ((0, 0), (0, 1))).round().astype("<i2").tobytes()
        + box.faces.astype("<u2").tobytes()
    )
    tree = {
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_mesh_quantization"],
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "scale": [10, 10, 10]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "buffers": [{"byteLength": len(data)}],
        "bufferViews": [
            {"buffer": 0, "byteLength": 64, "byteStride": 8},
            {"buffer": 0, "byteOffset": 64, "byteLength": 72},
        ],
        "accessors": [
            {"bufferView": 0, "componentType": 5122, "normalized": True, "count": 8, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5123, "count": 36, "type": "SCALAR"},
        ],
    }
    text = json.dumps(tree | more).encode().ljust(1000)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    return b"glTF" + struct.pack("<II", 2, 12 + len(chunks)) + chunks


def test_a_quantised_mesh_has_its_true_size_and_other_compression_is_named(tmp_path):
    facts = read(tmp_path, quantised()).facts()
    assert [*facts["extent"], facts["height"]] == pytest.approx([20, 10, 6], abs=0.01)
    with pytest.raises(InputError, match="meshopt"):
        read(tmp_path, quantised(extensionsUsed=["EXT_meshopt_compression"]))


def test_format_and_columns_overrule_the_content(tmp_path):
    poses = "".join(f"{t} {t} 0 1 0 0 0 1\n" for t in range(9))
    assert read(tmp_path, poses).facts()["format"] == "tum"
    assert read(tmp_path, poses, format="tum", columns=["t", "y", "x"]).facts()["extent"] == [0, 8]
    with pytest.raises(InputError, match="did you mean 'obsmat'"):
        read(tmp_path, poses, format="obsmatt")
    with pytest.raises(InputError, match="has no layers"):
        read(tmp_path, "POLYGON ((0 0, 9 0, 0 9, 0 0))", layers="walls")


def test_spaces_at_the_ends_of_a_drawings_lines_make_no_difference(plan, tmp_path):
    padded = read(tmp_path, plan.read_text().replace("\n", "  \n"))
    assert padded.obstacles == inspect_file(plan, {}).obstacles


@pytest.mark.parametrize("above", ["// from the survey", "```json"])
def test_json_under_another_line_is_not_blamed_as_a_table(above, tmp_path):
    with pytest.raises(InputError, match="is JSON under a line that is not"):
        read(tmp_path, f"{above}\n{shapely.to_geojson(shapely.box(0, 0, 20, 10))}")


def test_a_longitude_without_the_letter_that_its_latitude_has_is_pointed_out(tmp_path):
    rows = "".join(f"{second},45.{second:05},N,7.5,\n" for second in range(9))
    assert "lon has no letter and no sign" in " ".join(read(tmp_path, "t,lat,N/S,lon,E/W\n" + rows).assumed)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("t,lat_deg,lat_min,lon_deg,lon_min", "{0},33,51.00{0},70,39.2", "'lat_min' seems to hold minutes"),
        ("t,lat,lon,hemisphere", "{0},33.0000{0},70.5,SW", "'hemisphere' seems to give a hemisphere"),
        ("t,lat,lon,lon_sign", "{0},33.0000{0},70.5,-1", "'lon_sign' seems to give a hemisphere"),
        ("t,lat,lon", "{0},338600{0}00,706500000", "degrees times 10⁷"),
    ],
)
def test_degrees_with_a_part_that_is_not_understood_are_refused(header, row, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "\n".join([header, *map(row.format, range(9))]))


def test_rows_whose_clock_begins_again_are_parted_by_a_day_and_pointed_out_otherwise(tmp_path):
    rows = "".join(f"{row // 5},{100 + row // 5},10:00:0{row % 5},{row},0\n" for row in range(10))
    assert read(tmp_path, "id,doy,time,x,y\n" + rows).facts()["seconds"] == 86_404
    assert "share one clock, whatever their 'trial'" in " ".join(read(tmp_path, "id,trial,time,x,y\n" + rows).assumed)
