"""Picking a person, a gap or a handover in the report; and that what it says and shows agree."""

import re

import numpy as np
import pytest
from browser import visiting
from helpers import box, world

import argus_core
from argus_core.coverage.causes import CAUSE_OF, Jury
from argus_core.record.log import STEP
from argus_core.record.moments import Moment
from argus_core.record.replay import StoredRun

EVERY_GAP = """() => player.picker.spells.flatMap((spells, number) =>
  spells.filter((spell) => spell[2] < 0).flatMap(([first, last]) =>
  [...new Set([first, (first + last) >> 1, last])].map((index) => {
    player.picker.jump(number, index);
    return [index, run.ids[number], byId("why").textContent, byId("drone").selectedIndex, player.camera.number];
  })))"""
SCORED_GAPS_BY_ROW = """() => player.picker.spells.map((spells) =>
  spells.filter(([, last, viewer]) => viewer < 0 && run.frames[last][0] >= run.scored[0]).length)"""


@pytest.fixture
def page(plaza_run):
    with visiting((plaza_run[0] / "report.html").as_uri(), "file:") as opened:
        yield opened


def test_at_every_gap_the_camera_shown_misses_for_the_reason_given(page, plaza_run):
    stored = StoredRun(plaza_run[0])
    scene = argus_core.load_world(plaza_run[0] / "resolved-world.json")
    jury, steps = Jury.of(scene, scene.all_cameras), [step for _, step in stored.messages(STEP)]
    gaps = page.evaluate(EVERY_GAP)
    for index, name, words, listed, shown in gaps:
        moment = Moment.of_step(steps[index], scene.cameras)
        verdict = jury.verdicts(moment.views, moment.targets)[scene.rule, shown, moment.targets.ids.index(name)]
        assert (listed, re.search(r" s: (.*?)\. The gap", words)[1]) == (shown, CAUSE_OF[verdict])
        assert CAUSE_OF[verdict] == "no drone" or f"d{shown} came closest" in words
    assert len(gaps) > 30 and len({gap[-1] for gap in gaps}) > 1


def test_only_the_scored_time_has_misses(page, plaza_run):
    scene = argus_core.load_world(plaza_run[0] / "resolved-world.json")
    assert page.evaluate("run.scored") == [scene.score_from, scene.duration]
    last = page.evaluate("run.frames[Math.max(...player.picker.spells.flat().map((spell) => spell[1]))][0]")
    assert last == pytest.approx(scene.duration - 0.1)
    page.evaluate(f"player.seek({scene.duration + 1})")
    assert page.is_visible("#unscored")
    page.evaluate(f"player.seek({scene.duration - 1})")
    assert page.is_hidden("#unscored")


def test_a_person_is_picked_on_the_map_by_name_and_by_keys(page):
    page.evaluate("player.picker.jump(null), player.seek(20)")
    number, x, y = page.evaluate("(([number, x, y]) => [number, ...replay.toScreen(x, y)])(run.frames[200][2].at(-1))")
    page.click("#replay", position={"x": x, "y": y})
    assert page.evaluate("[replay.chosen, byId('person').selectedIndex - 1]") == [number, number]
    page.evaluate("(byId('rows').scrollTop = 0), player.timeline.resize()")
    page.click("#timeline", position={"x": 8, "y": 6})
    assert page.evaluate("replay.chosen") == 0
    page.focus("#timeline")
    missed = 1 + int(np.argmax(page.evaluate(SCORED_GAPS_BY_ROW)[1:]))
    for _ in range(missed):
        page.keyboard.press("ArrowDown")
    gaps, reached = page.evaluate("player.picker.gaps.map(([index]) => index)"), set()
    for _ in gaps:
        page.keyboard.press("ArrowRight")
        assert page.inner_text("#why").startswith(f"{page.evaluate('run.ids')[missed]} was missed")
        reached.add(page.evaluate("player.index"))
    assert reached == set(gaps) != set()
    page.keyboard.press("Escape")
    assert page.evaluate("replay.chosen") is None


def test_a_handovers_tick_says_who_gave_and_who_took(page):
    page.evaluate("player.picker.jump(null), (byId('rows').scrollTop = 0), player.timeline.resize()")
    event = page.evaluate("run.events.find((event) => event.kind === 'handover' && run.ids.indexOf(event.target) < 20)")
    x, row = page.evaluate("(event) => [player.timeline.x(event.t), run.ids.indexOf(event.target)]", event)
    page.hover("#timeline", position={"x": x, "y": 15 * row + 6})
    assert f"{event['giver']} handed over to {event['taker']}" in page.inner_text("#tip")


def test_the_list_of_events_follows_the_time(page):
    event = page.evaluate("run.events.findLast((event) => event.kind === 'handover')")
    page.evaluate("(time) => player.seek(time)", event["t"] + 0.1)
    row = page.locator("#events li", has_text=f"{event['t']:.1f} s · {event['target']}:").bounding_box()
    window = page.locator("#events").bounding_box()
    assert window["y"] <= row["y"] < window["y"] + window["height"]


def test_the_causes_are_explained_on_the_first_screen(page, plaza_run):
    page.evaluate("scrollTo(0, 0)")
    assert page.locator("#causes").bounding_box()["y"] < 300
    causes = [cause for cause, share in plaza_run[1].missed.items() if share > 0.001]
    meanings, words = page.evaluate("run.meanings"), page.inner_text("#causes")
    assert causes
    for cause in causes:
        assert f"% {cause}\n{meanings[cause]}" in words


def test_an_outage_has_an_end_and_a_stopped_run_an_early_one(tmp_path):
    flown = argus_core.load_world(
        "lone-walker", {"events": [{"at": 8, "kind": "link_loss", "duration": 4}], "score_from": 5}
    )
    result = argus_core.run(flown, tmp_path, watcher=lambda time: "enough" * (time > 14.95))
    with visiting((tmp_path / "report.html").as_uri(), "file:") as page:
        length, end = map(float, re.search(r"Central for (.*) s, until (.*) s", page.inner_text("#events")).groups())
        assert (length, end) == (pytest.approx(result.outage_seconds), pytest.approx(12, abs=0.15))
        assert page.evaluate("run.scored") == [5, 15.1]


def test_twenty_drones_and_long_names_stay_readable(tmp_path):
    names = [f"visitor with a very long registration number 2024-{number:03}" for number in range(45)]
    targets = [
        {
            "id": name,
            "width": 0.5,
            "waypoints": [
                {"t": 0, "x": 1.5 * (n % 9), "y": 4 * (n // 9)},
                {"t": 20, "x": 1.5 * (n % 9) + 4, "y": 4 * (n // 9)},
            ],
        }
        for n, name in enumerate(names)
    ]
    fleet = {"pads": [[22 + 2 * (n % 2), 2 * (n // 2)] for n in range(20)]}
    argus_core.run(
        world(targets=targets, fleet=fleet, area=box(-9, -9, 30, 25)["points"], duration=12, strategy="auction"),
        tmp_path,
    )
    with visiting((tmp_path / "report.html").as_uri(), "file:") as page:
        page.select_option("#person", names[40])
        for time in (0, 5, 11):
            page.evaluate(f"player.seek({time})")
            assert page.evaluate("player.timeline.isInView(40)")
            for view in ("replay", "camera"):
                left, top, wide = np.reshape(page.evaluate(f"player.{view}.labels.boxes"), (-1, 3)).T
                overlap = (
                    (left < (left + wide)[:, None]) & (left[:, None] < left + wide) & (np.abs(top - top[:, None]) < 12)
                )
                assert overlap.sum() == len(left)
        assert page.evaluate("replay.labels.boxes.length") == 21
        assert page.evaluate("new Set(run.ids.map((_, row) => player.timeline.nameOf(row))).size") == 45
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
