"""Files as other people's tools write them."""

import bz2
import contextlib
import csv
import gzip
import io
import json
import math
import sqlite3
import zipfile
from pathlib import Path

import cv2
import ezdxf
import h5py
import numpy as np
import pytest
import shapely
from helpers import inspected as read
from helpers import write
from hypothesis import given
from hypothesis import strategies as st

from argus_core import InputError
from argus_core.formats.inspection import inspect_file
from argus_core.formats.overrides import parse_overrides
from argus_core.formats.text import read_bytes

INPUTS = Path(__file__).parents[1] / "inputs"
EXPECTED = list(csv.DictReader((INPUTS / "expected.csv").read_text().splitlines()))
WALK = [(frame, who, 0.5 * frame + who, 3.0 * who) for frame in range(6) for who in (1, 2)]
SAMPLES = np.array([(frame / 2, x, y) for frame, _, x, y in sorted(WALK, key=lambda row: row[1])])
ROOM = "POLYGON ((0 0, 9 0, 9 8, 0 8, 0 0), (1 1, 2 1, 2 2, 1 1))"


def lines(row):
    return "".join(row(*each) + "\n" for each in WALK)


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def sqlite():
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.executescript(
            "CREATE TABLE trajectory_data (frame, id, pos_x, pos_y, ori_x, ori_y); CREATE TABLE metadata (key, value);"
            f"CREATE TABLE geometry (wkt); INSERT INTO geometry VALUES ('{ROOM}');"
            "INSERT INTO metadata VALUES ('fps', '2.0')"
        )
        database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, 0, 1)", WALK)
        database.commit()
        return database.serialize()


def hdf5():
    with h5py.File(content := io.BytesIO(), "w") as file:
        file["trajectory"] = np.array(WALK, [("frame", int), ("id", int), ("x", float), ("y", float)])
        file["trajectory"].attrs["fps"], file.attrs["wkt_geometry"] = 2, ROOM
    return content.getvalue()


PLAIN = "t,id,x,y\n" + lines(lambda f, who, x, y: f"{f / 2},{who},{x},{y}")
MOTIVE = (
    "Format Version,1.23,Take Name,a,Export Frame Rate,2,Rotation Type,Quaternion,Length Units,Millimeters\n\n"
    f",Type{',Rigid Body' * 14}{',Marker' * 3}\n,Name{',1' * 7}{',2' * 7}{',Unlabeled 7' * 3}\n,ID{',9' * 17}\n"
    f",{(',Rotation' * 4 + ',Position' * 3) * 2}{',Position' * 3}\nFrame,Time (Seconds){',X,Y,Z,W,X,Y,Z' * 2},X,Y,Z\n"
    + "".join(
        f"{f},{f / 2}"
        + "".join(f",0,0.7071,0,0.7071,{500 * f + 1000 * n},1700,{-3000 * n}" for n in (1, 2))
        + ",1,2,3\n"
        for f in range(6)
    )
    + "6,3.0"
    + "," * 17
)
VICON = (
    "Objects\n2\n,,Global Angle 1:1,,,,,,Global Angle 2:2,,,,,\n"
    f"Frame,Sub Frame{',RX,RY,RZ,TX,TY,TZ' * 2}\n,{',rad,rad,rad,mm,mm,mm' * 2}\n"
    + "".join(
        f"{f + 1},0" + "".join(f",0,0,1.5708,{500 * f + 1000 * n},{3000 * n},1700" for n in (1, 2)) + "\n"
        for f in range(6)
    )
)
QUALISYS = "NO_OF_FRAMES\t6\nFREQUENCY\t2\nTIME_STAMP\t2024-03-04, 10:00:00\t123.4\n"


def wide(header, cells, lead="{t}", separator=","):
    rows = ([lead.format(t=f / 2, f=f), *(cells(x, y) for frame, _, x, y in WALK if frame == f)] for f in range(6))
    return header + "".join(separator.join(filter(None, row)) + "\n" for row in rows)


RECORDINGS = {
    "qualisys markers": (
        wide(
            QUALISYS + "MARKER_NAMES\t1\t1 hand\t2\t2 hand\n",
            lambda x, y: f"{1000 * x}\t{1000 * y}\t1700\t{1000 * x + 200}\t{1000 * y}\t900",
            lead="",
            separator="\t",
        ),
        {},
    ),
    "qualisys bodies": (
        wide(
            QUALISYS + "BODY_NAMES\t1\t2\n",
            lambda x, y: f"{1000 * x} {1000 * y} 1700 0 0 90 0.4 0 1 0 -1 0 0 0 0 1 ".replace(" ", "\t"),
            lead="{f}\t{t}",
            separator="\t",
        ),
        {},
    ),
    "metrica": (
        wide(
            ",,,Home,,Home,\n,,,7,,9,\nPeriod,Frame,Time [s],Player1,,Player2,\n",
            lambda x, y: f"{x / 105},{-y / 68}",
            "1,{f},{t}",
        ),
        {},
    ),
    "names over pairs": (
        wide(",,Home,,Away,\n,,7,,9,\nFrame,Time [s],1,,2,\n", lambda x, y: f"{x},{y}", "{f},{t}"),
        {},
    ),
    "deeplabcut": (
        wide(
            f"scorer{',net' * 12}\nindividuals{',1' * 6}{',2' * 6}\nbodyparts{(',head' * 3 + ',foot' * 3) * 2}\n"
            f"coords{',x,y,likelihood' * 4}\n",
            lambda x, y: f"{50 * x},{-50 * y},0.9,{50 * x},{40 - 50 * y},0.8",
            "{f}",
        ),
        {"scale": 0.02, "fps": 2},
    ),
    "pandas in tiers": (wide("who,1,1,2,2\naxis,x,y,x,y\nt,,,,\n", lambda x, y: f"{x},{y}"), {}),
    "pairs without names": (wide("t,x,y,x,y\ns,cm,cm,cm,cm\n", lambda x, y: f"{100 * x},{100 * y}"), {}),
    "padded by a logger": (PLAIN.replace(",", "\0,") + 9 * "\0", {}),
    "pandas with tabs": (
        "\tt\tid\tx\ty\n" + lines(lambda f, who, x, y: f"{2 * f + who}\t{f / 2}\t{who}\t{x}\t{y}"),
        {},
    ),
    "gzip": (gzip.compress(PLAIN.encode()), {}),
    "bzip2": (bz2.compress(PLAIN.encode()), {}),
    "zip": (zipped({"a/walk.csv": PLAIN, "README.md": "", "__MACOSX/._walk.csv": ""}), {}),
    "zipped folder": (
        zipped(
            {f"{n}.csv": "".join(f"{f / 2},{x},{y}\n" for f, who, x, y in WALK if who == n) for n in (1, 2)}
            | {"H.txt": "1 0 0\n0 1 0\n0 0 1\n", "notes.csv": "sunny"}
        ),
        {},
    ),
    "jupedsim": (sqlite(), {}),
    "pedpy": (hdf5(), {}),
    "motive": (MOTIVE, {}),
    "motive from a spreadsheet": (MOTIVE.replace(",", ";").replace(".", ",").encode("utf-16"), {}),
    "motive under a title": ("Monday,2\n\n" + MOTIVE, {}),
    "vicon with a note": (VICON.replace("Frame,", "Checked by,the lab\nFrame,", 1), {}),
    "pandas": ("0.0,1.0,2.0,3.0,\n" + lines(lambda f, who, x, y: f"{f + 99},{who},{x},{y},"), {"fps": 2}),
    "vicon": (VICON, {}),
    "vicon after devices": ("Devices\n1000\n,,Plate\nFrame,Sub Frame,Fx\n,,N\n1,0,5\n\n" + VICON, {}),
    "vadere": (
        "#IDXCOL=2\npedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1 targetId-PID2\n"
        + lines(lambda f, who, x, y: f"{who} {f / 2} {f / 2 + 0.5} {x} {y} {x + 0.5} {y} 8" * (f < 5)),
        {},
    ),
    "stanford": (
        lines(
            lambda f, who, x, y: f'{who} {10 * x - 2} {-10 * y - 2} {10 * x + 2} {-10 * y + 2} {15 * f} 0 0 1 "Biker"'
        )
        + '1 0 0 4 4 900 1 0 1 "Biker"',
        {"scale": 0.1},
    ),
    "pixels": ("t,id,x_px,y_px\n" + lines(lambda f, who, x, y: f"{f / 2},{who},{50 * x},{-50 * y}"), {"scale": 0.02}),
    "y up": ("t,id,x,y,z\n" + lines(lambda f, who, x, y: f"{f / 2},{who},{x},{1.6 + who / 9},{-y}"), {}),
    "units row": (
        "t;id;x;y\n[ms];-;[cm];[cm]\n" + lines(lambda f, who, x, y: f"{500 * f};{who};{100 * x};{100 * y}"),
        {},
    ),
    "past the hour": (
        "t,id,x,y\n"
        + lines(
            lambda f, who, x, y: "{:02.0f}:{:04.1f}".format(*divmod((3599 + f / 2) % 3600, 60)) + f",{who},{x},{y}"
        ),
        {},
    ),
    "a lost sample": (PLAIN + "1.25,1,-9999,-9999\n", {}),
    "past one o'clock": (
        "t,id,x,y\n"
        + lines(lambda f, who, x, y: (f"12:59:{59 + f / 2}" if f < 2 else f"1:00:0{f / 2 - 1}") + f",{who},{x},{y}"),
        {},
    ),
    "ids under another name": (
        "t,Run name,Device,x,y\n" + lines(lambda f, who, x, y: f"{f / 2},first,{who},{x},{y}"),
        {},
    ),
}


@pytest.mark.parametrize("row", EXPECTED, ids=[row["file"] for row in EXPECTED])
def test_the_sample_files_are_read_rightly(row):
    keys = parse_overrides(filter(None, [row["set"]]))
    if row["file"] == "inches-marked-mm.dxf":
        with pytest.raises(InputError, match=r"20\.3 m with units: in"):
            inspect_file(INPUTS / row["file"], keys)
        keys = {"units": "in"}
    facts = inspect_file(INPUTS / row["file"], keys).facts()
    assert facts["extent"] == pytest.approx([float(row["extent_x_m"]), float(row["extent_y_m"])], abs=0.06)
    if row["targets"]:
        assert (facts["targets"], facts["seconds"]) == (int(row["targets"]), float(row["seconds"]))


@pytest.mark.parametrize("name", RECORDINGS)
def test_every_format_gives_the_same_walk(tmp_path, name):
    content, keys = RECORDINGS[name]
    tracks = read(tmp_path, content, **keys).tracks
    assert [own.removeprefix("Player") for own in tracks.ids] == ["1", "2"]
    assert tracks.samples[:, :3] == pytest.approx(SAMPLES)
    if name.startswith(("jupedsim", "motive", "vicon", "qualisys bodies")):
        assert tracks.samples[:, 3] == pytest.approx(math.pi / 2, abs=1e-3)


@pytest.mark.parametrize(
    ("content", "columns"),
    [(MOTIVE, {"t": 2, "x_mm": 7, "y": 9}), (VICON, {"frame": 1, "x_mm": 6, "y": 7})],
    ids=["motive", "vicon"],
)
def test_columns_reads_any_export_as_a_table(tmp_path, content, columns):
    tracks = read(tmp_path, content, columns=columns, **({"fps": 2} if "frame" in columns else {})).tracks
    assert np.abs(tracks.samples[:, :3]) == pytest.approx(SAMPLES[:6])


@given(st.sampled_from(sorted(RECORDINGS)), st.floats(0, 1))
def test_any_cut_off_file_is_read_or_refused(tmp_path_factory, name, share):
    content, keys = RECORDINGS[name]
    with contextlib.suppress(InputError):
        facts = read(tmp_path_factory.getbasetemp(), content[: int(share * len(content))], **keys).facts()
        assert np.isfinite(facts["extent"]).all()


def test_what_looks_alike_is_told_apart(tmp_path):
    compass = inspect_file(INPUTS / "compass.csv", {}).tracks
    assert np.cos(compass.samples[compass.starts[:-1], 3]) == pytest.approx([1, -1])
    assert len(read(tmp_path, "0,1,2,3\n1,1,2.5,3\n2,1,3,3\n", fps=2).tracks.samples) == 3
    assert read(tmp_path, "t,x,y\n14:02,0,0\n14:03,80,0\n").facts()["seconds"] == 60
    assert read(tmp_path, "t,x,y\n14:02,0,0\n14:03,1,0\n").facts()["seconds"] == 1
    euroc = "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m]\n"
    euroc += "1403715524000000000,0,0,1\n1403715526000000000,2,1,1\n"
    assert read(tmp_path, euroc).tracks.samples[1, :3] == pytest.approx([2, 2, 1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,id,x,y\n" + lines(lambda f, who, x, y: f"{f},{who},{300 + 10 * x:.0f},{200 + y:.0f}"), "pixels.*set scale"),
        (RECORDINGS["pixels"][0], "in pixels; set scale"),
        (RECORDINGS["stanford"][0], "Stanford.*set scale"),
        (PLAIN.replace("\n", "\ns,,ell,ell\n", 1), "'ell'"),
        (gzip.compress(PLAIN.encode())[:-20], "cut off"),
        (zipped({"[Content_Types].xml": "", "xl/a": ""}), "workbook"),
        ('<svg><line x1="0" y1="0" x2="1" y2="1"/></svg>', "SVG"),
        ("<!-- <osm> --><fcd-export><timestep/></fcd-export>", "<fcd-export>"),
        (b"AC1032\0\0\0", "DWG"),
        (b"\0\0\0 ftypisom", "argus track"),
        ('<gpx version="1.1"><wpt lat="1" lon="2"/></gpx>', "without a timed track"),
    ],
    ids=range(11),
)
def test_what_is_not_read_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_an_archive_is_not_unpacked_past_the_limit(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(bytes(3_000_000)))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_bytes(tmp_path / "a", 1_000_000)


def test_what_is_odd_is_said(tmp_path):
    assert "if they are pixels" in " ".join(read(tmp_path, "t,x,y\n0,300.2,200\n1,305.3,200\n2,310.1,201\n").assumed)
    assert "used twice" in " ".join(read(tmp_path, PLAIN + "2.6,1,40,3\n2.7,1,40.1,3\n").assumed)
    assert "km across" in " ".join(read(tmp_path, "POLYGON ((0 0, 30000 0, 0 15000, 0 0))").assumed)


@pytest.mark.parametrize("content", [sqlite(), hdf5()], ids=["jupedsim", "pedpy"])
def test_a_simulation_holds_its_own_site(tmp_path, content):
    (tmp_path / "run").write_bytes(content)
    scene = {"camera": {"aov_deg": 60, "max_range": 5}, "targets": {"file": "run"}, "obstacles": {"file": "run"}}
    assert [each.closed for each in inspect_file(write(tmp_path / "s", json.dumps(scene)), {}).obstacles] == [
        False,
        True,
    ]


def test_jupedsim_geometry(tmp_path):
    def chain(*points):
        return "<polygon>" + "".join(f'<vertex px="{x}" py="{y}"/>' for x, y in points) + "</polygon>"

    pillar = f'<obstacle height="120">{chain((100, 100), (200, 100), (200, 200), (100, 100))}</obstacle>'
    room = f"<rooms><room><subroom>{chain((0, 0), (900, 0), (900, 800))}{pillar}</subroom></room></rooms>"
    wall, solid = read(tmp_path, f'<geometry unit="cm">{room}</geometry>').obstacles
    assert (wall.points, wall.closed, solid.closed, solid.height) == (((0, 0), (9, 0), (9, 8)), False, True, 1.2)


def test_openstreetmap_in_any_order(tmp_path):
    def way(number, nodes, **tags):
        listed = "".join(f'<nd ref="{node}"/>' for node in nodes)
        return f'<way id="{number}">{listed}' + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()) + "</way>"

    corners = [(0, 0), (3, 0), (3, 3), (0, 3), (1, 1), (2, 1), (2, 2), (1, 2)]
    nodes = "".join(f'<node id="{n}" lon="{x / 11132}" lat="{y / 11057}"/>' for n, (x, y) in enumerate(corners))
    parts = "".join(f'<member type="way" ref="{n}"/>' for n in (1, 2, 3))
    tags = '<tag k="type" v="multipolygon"/><tag k="building" v="yes"/><tag k="building:levels" v="2"/>'
    ways = (
        way(1, "012")
        + way(2, "230")
        + way(3, "45674")
        + way(4, "45674", building="roof")
        + way(5, "49", barrier="wall")
    )
    site = read(tmp_path, f"<osm><relation>{parts}{tags}</relation>{ways}{nodes}</osm>")
    assert sum(shapely.Polygon(each.points).area for each in site.obstacles) == pytest.approx(800, rel=0.01)
    assert {each.height for each in site.obstacles} == {6} and "1 buildings or walls lack" in site.assumed[0]


@pytest.mark.parametrize(("form", "units"), [("asc", 4), ("bin", 4), ("asc", 6)])
def test_a_dxf_floor_plan(tmp_path, form, units):
    drawing = ezdxf.new(units=units)
    drawing.blocks.new("pillar").add_circle((0, 0), 300)
    floor = drawing.modelspace()
    floor.add_lwpolyline([(0, 0), (9000, 0), (9000, 8000), (0, 8000)], close=True)
    floor.add_blockref("pillar", (4000, 4000))
    floor.add_arc((0, 0), 900, 180, 270, dxfattribs={"layer": "A-DOOR"})
    floor.add_text("Hall")
    drawing.saveas(tmp_path / "plan", fmt=form)
    site = inspect_file(tmp_path / "plan", {})
    assert (site.facts()["extent"], [each.closed for each in site.obstacles]) == ([9, 8], [False, True])
    assert shapely.Polygon(site.obstacles[1].points).area == pytest.approx(math.pi * 0.09, rel=0.04)


@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_transparent_cells_of_a_ros_map_are_unknown(tmp_path, mode):
    picture = np.full((40, 40, 4), 255, np.uint8)
    picture[:, 20:, 3] = 0
    cv2.imwrite(str(tmp_path / "map.png"), picture)
    (solid,) = read(tmp_path, f"image: map.png\nresolution: 0.1\nmode: {mode}\n").obstacles
    assert shapely.Polygon(solid.points).bounds == pytest.approx((2, 0, 4, 4), abs=0.05)


def stroll(row, header="t,id,x,y"):
    """Two people, 20 s, and 24 by 6 m. The second passes through 4.6, 4.6 at 3 s."""
    walk = [
        (step / 2, who, round(1 + 0.6 * step, 3), round(2 * who + 0.1 * step, 3))
        for step in range(41)
        for who in (1, 2)
    ]
    return "\n".join([header, *(",".join(map(str, row(*each))) for each in walk)])


@pytest.mark.parametrize(("lost", "east"), [(-9999, 0), (0, 465_000), (0, 9), (-1, 9)])
@pytest.mark.parametrize("spell", [(3, 6), (-1, 2), (17, 21)], ids=["on the way", "at first", "at last"])
def test_a_spell_of_placeholders_is_no_position(tmp_path, lost, east, spell):
    def is_lost(t, who):
        return who == 2 and spell[0] < t < spell[1]

    marked = stroll(lambda t, who, x, y: (t, who, *((lost, lost) if is_lost(t, who) else (x + east, y))))
    blank = stroll(lambda t, who, x, y: (t, who, *(("", "") if is_lost(t, who) else (x + east, y))))
    assert read(tmp_path, marked).tracks.samples[:, :3].tolist() == read(tmp_path, blank).tracks.samples[:, :3].tolist()


def test_someone_who_waits_at_the_origin_is_kept(tmp_path):
    waiting = stroll(lambda t, who, x, y: (t, who, *((max(0, t - 5), 0) if who == 1 else (x, y))))
    assert len(read(tmp_path, waiting).tracks.samples) == 82


@pytest.mark.parametrize(
    "content",
    [
        stroll(lambda t, who, x, y: (t, who, 37.7 + y / 111_000, -122.4 + x / 88_190)),
        stroll(lambda t, who, x, y: (45_300.5 + t / 86_400, who, x, y)),
        stroll(lambda t, who, x, y: (t + who / 1000, who, x, y), "t,tag,x,y"),
    ],
    ids=["latitude as x", "spreadsheet dates", "tags that report in turn"],
)
def test_the_meaning_of_a_column_follows_from_the_walk(tmp_path, content):
    facts = read(tmp_path, content).facts()
    assert [facts["targets"], facts["seconds"], *facts["extent"]] == pytest.approx([2, 20, 24, 6], abs=0.02)


def test_a_column_that_only_counts_laps_is_no_id(tmp_path):
    laps = "t,lap number,x,y\n" + "".join(f"{t},{t // 10},{t},0\n" for t in range(40))
    assert read(tmp_path, laps).facts()["targets"] == 1


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (lambda t, who, x, y: (t + 7200 * (t > 10), who, x, y), "no sample for 2.0 hours"),
        (lambda t, who, x, y: (t, who, x / 26, y / 9), "shares of a picture"),
    ],
)
def test_an_odd_clock_or_scale_is_pointed_out(tmp_path, row, words):
    assert words in str(read(tmp_path, stroll(row)).facts())


@pytest.mark.parametrize(
    ("tags", "tops"),
    [
        ({"building": "yes", "other_tags": '"name"=>"Hall","location"=>"underground"'}, [5]),
        ({"building": "yes", "height": None, "other_tags": '"height"=>"12"'}, [5, 12]),
        ({"building": None, "other_tags": '"highway"=>"pedestrian","area"=>"yes"'}, [5]),
        ({"building": "yes", "building:levels": 0, "building:levels:underground": 2}, [5]),
        ({"demolished:building": "yes"}, [5]),
        ({"demolished:building": "church", "building": "yes", "height": 9}, [5, 9]),
    ],
)
def test_only_what_stands_today_is_solid_wherever_its_tags_are(tmp_path, tags, tops):
    features = [
        {"type": "Feature", "properties": own, "geometry": shapely.box(x, 0, x + 5, 5).__geo_interface__}
        for x, own in ((0, {"building": "yes", "height": 5}), (9, tags))
    ]
    site = read(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}))
    assert [obstacle.top for obstacle in site.obstacles] == tops


def test_a_plan_that_is_drawn_in_metres_on_a_template_in_millimetres(tmp_path):
    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_lwpolyline([(0, 0), (20, 0), (20, 10)])
    drawing.saveas(path := tmp_path / "floor.dxf")
    assert inspect_file(path, {}).facts()["extent"] == [20, 10]
