"""The report's clipped views, its third dimension and its timeline; and the video."""

import av
import numpy as np
import pytest
from browser import visiting
from helpers import box, person, world, write

import argus_core
from argus_core.report.video import colour_of

HOSTILE = "</script><img src=x onerror=alert(1)> and a name that goes on"
STILL = """
from argus_core import Goal

class Still:
    def __init__(self, briefing):
        pass

    def plan(self, situation):
        return {"d0": Goal(0, 0, 0, z=2.2, tracking=False)}
"""
COLOUR_AT = """([id, x, y]) => {
  const canvas = byId(id);
  return [...canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1).data];
}"""
BLUE = [0x1F, 0x6F, 0xB2]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A drone looks east, with a low wall to its right and a building to its left. A walker passes behind it."""
    made = tmp_path_factory.mktemp("views")
    path = [{"t": t, "x": 10, "y": y, "facing_deg": 180} for t, y in ((12, 0.3), (15, 2.4), (17, 2.4), (20, 0.3))]
    flown = world(
        strategy=f"{write(made / 'still.py', STILL)}:Still",
        targets=[person("seen", 8, -0.4, 180), {"id": HOSTILE, "width": 0.5, "waypoints": path}],
        obstacles=[box(4, 0.7, 5, 2, height=6), {"points": [[4, -2.2], [4, -1]], "height": 0.6}],
        fleet={"pads": [[-1, 0]]},
        link={"radio": {"stations": [[-2, 0, 2]], "power_dbm": 10, "wall_db": 30}},
        duration=22,
        overhead={"rate_hz": 1},
        front={"rate_hz": 2},
    )
    argus_core.run(flown, made / "run", video=True)
    return made / "run"


@pytest.fixture(scope="module")
def page(folder):
    with visiting((folder / "report.html").as_uri(), "file:") as opened:
        yield opened


def on_the_map(page, x, y):
    place = page.evaluate(
        f"replay.toScreen({x}, {y}).map((pixels, axis) => pixels / [replay.width, replay.height][axis])"
    )
    return page.evaluate(COLOUR_AT, ["replay", *place])


def seen_by(page, view, canvas, point):
    return page.evaluate(COLOUR_AT, [canvas, *page.evaluate(f"player.{view}.raster.project({point})")])[:3]


def test_a_view_is_clipped_by_what_hides_it_and_reaches_over_a_low_wall(page):
    page.evaluate("(window.kept = replay.signal), (replay.signal = null), player.seek(11)")
    places = {
        "open": (7, 0.6),
        "behind the building": (7, 2.2),
        "just behind the wall": (4.8, -1.9),
        "beyond it": (7, -2.6),
        "behind a person": (9.5, -0.48),
    }
    assert [name for name, place in places.items() if on_the_map(page, *place)[3]] == ["open", "beyond it"]
    page.evaluate("(replay.signal = kept), player.seek()")


def test_the_signal_map_shows_the_buildings_shadow(page):
    page.evaluate("player.seek(0)")
    assert (on_the_map(page, 1, 1.5)[3], on_the_map(page, 8, 2.2)[3] > 60) == (0, True)


def test_the_cameras_view_hides_what_the_building_hides(page):
    page.evaluate("player.seek(11)")
    assert seen_by(page, "camera", "camera", [10, 0.3, 0.8]) == pytest.approx(BLUE, abs=25)
    page.evaluate("player.seek(16)")
    assert seen_by(page, "camera", "camera", [10, 2.4, 0.8]) == seen_by(page, "camera", "camera", [4, 1.2, 2])
    assert seen_by(page, "camera", "camera", [8, -0.4, 0.8]) == pytest.approx(BLUE, abs=25)


def test_the_3d_view_has_heights_and_a_frustum_that_stops_at_the_building(page):
    page.evaluate("player.seek(11)")
    page.click("#dimensions")
    assert (page.is_visible("#overview"), page.is_visible("#replay")) == (True, False)
    foot, top = (page.evaluate(f"player.overview.raster.project([4.5, 1.3, {z}])") for z in (0, 6))
    assert top[1] < foot[1] - 0.1
    assert page.evaluate(COLOUR_AT, ["overview", *top])[:3] == pytest.approx([211, 218, 226], abs=3)  # the roof
    rim = np.array(page.evaluate("player.overview.rimOf(run.frames[110][1][0], 0)"))
    toward_it = np.abs(rim[:, 1] / rim[:, 0] - 0.33) < 0.1
    assert (rim[toward_it, 0].max() < 4, rim[:, 0].max() > 10, rim[:, 2].min() >= 0) == (True, True, True)
    before = page.locator("#overview").screenshot()
    page.drag_and_drop(
        "#overview", "#overview", source_position={"x": 99, "y": 99}, target_position={"x": 300, "y": 99}, steps=3
    )
    assert page.locator("#overview").screenshot() != before
    page.click("#dimensions")


def test_clicking_a_gap_jumps_there_and_says_why_with_the_name_as_text(page):
    page.click("#timeline", position={"x": page.evaluate("player.timeline.x(16)"), "y": 22})
    assert page.inner_text("#clock") in ("15.9 s", "16.0 s", "16.1 s")
    assert page.inner_text("#why").startswith(
        f"{HOSTILE} was missed at {page.inner_text('#clock')}: hidden. The gap ran from 1"
    )
    assert (page.locator("img").count(), page.evaluate("player.timeline.nameOf(1)")[:9]) == (0, "</script>")
    page.click("#timeline", position={"x": page.evaluate("player.timeline.x(16)"), "y": 6})
    assert page.is_hidden("#why")


def test_whoever_the_score_covers_is_inside_the_drawn_camera_view_and_every_row_has_a_name(plaza_run, page):
    other = page.context.browser.new_page()
    other.goto((plaza_run[0] / "report.html").as_uri())
    shares = other.evaluate("""() => run.frames.flatMap(([, drones, targets], index) => index % 3 ? [] :
      targets.filter((target) => target[5] >= 0).flatMap((target) => {
        player.camera.raster.eye = drones[target[5]].slice(0, 3);
        player.camera.raster.axes = attitudeOf(drones[target[5]]);
        return upright(screenOfTarget(run, target), 0, 1.75).flatMap((corner) => player.camera.raster.project(corner));
      }))""")
    assert len(shares) > 1000
    least_margin = min(min(shares), 1 - max(shares))
    assert -0.005 < least_margin < 0.03  # nor is the view drawn wider than it is
    assert other.evaluate("run.ids.every((id, row) => player.timeline.nameOf(row) === id)")


def test_the_video_marks_who_is_covered_and_has_no_black_tile(folder):
    with av.open(str(folder / "video.mp4")) as video:
        frames = [
            frame.to_ndarray(format="bgr24")[:720]
            for number, frame in enumerate(video.decode(video=0))
            if number in (0, 20, 110)
        ]
    marked = [(np.abs(frame[60:].astype(int) - colour_of(0)).max(axis=2) < 25)[:, -1280:].sum() for frame in frames]
    assert marked[2] > marked[1] + 1000
    for frame in frames:
        assert frame[:, : frame.shape[1] // 80 * 80].reshape(9, 80, -1, 80, 3).mean(axis=(1, 3, 4)).min() > 45


def test_the_report_shows_each_cameras_own_view_and_the_belief_beside_the_truth(page, tmp_path):
    dome = {"id": "<b>dome", "x": 0, "y": 0, "z": 3, "pan_range_deg": [-20, 20], "pitch_range_deg": [-30, 0], "zoom": 3}
    keys = {"fleet": {}, "cameras": [dome], "perception": "onboard", "area": box(-10, -10, 30, 10)["points"]}
    keys |= {"no_fly": [{"points": box(-9, 4, -3, 9)["points"]}], "duration": 8}
    argus_core.run(world(**keys, targets=[person("a", 14, 0, 180), person("behind", -6, -6, 0)]), tmp_path)
    other = page.context.browser.new_page()
    other.goto((tmp_path / "report.html").as_uri())
    other.evaluate("player.seek(7)")
    assert other.inner_text("#drone") == "<b>dome"
    assert "never found\n1" in other.inner_text("#figures")
    words = [other.evaluate(f"replay.describe(70, ...replay.toScreen({x}, {y}))") for x, y in ((14, 0), (-6, -6))]
    assert "covered by <b>dome. Track #1" in words[0]
    assert words[1].endswith("It has no track")
    assert other.evaluate("lensOf(run, 0, run.frames[70][1][0]).far") > 14
    shades = other.evaluate("run.unseen.at(-1).shades")
    assert int(shades[5][10]) < int(shades[5][1]) - 4  # ahead of the camera, and behind it
