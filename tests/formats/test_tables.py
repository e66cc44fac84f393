import contextlib
import math

import numpy as np
import pytest
from helpers import CAMERA, write
from helpers import inspected as read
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
        ('<!DOCTYPE osm [<!ENTITY b "c">]><osm/>', {}, "entities"),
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


def test_a_total_row_is_no_target_and_lookalike_ids_are_pointed_out(tmp_path):
    table = read(tmp_path, "id,x,y,facing_deg\na,1,2,0\nb,3,4,0\nTotal,4,6,0\n")
    assert [target.id for target in table.targets] == ["a", "b"]
    assert any("Total" in note for note in table.assumed)
    walk = read(tmp_path, "t,id,x,y\n0,Zo\u00eb,0,0\n1,Zoe\u0308,1,0\n0,ben,0,3\n1,ben,1,3\n2,Ben,2,3\n")
    assert walk.tracks.ids == ("Ben", "Zo\u00eb", "ben")
    assert any("'Ben' and 'ben'" in note for note in walk.assumed)
