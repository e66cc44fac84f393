import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from browser import visiting
from helpers import person, world
from mcap.writer import Writer

import argus_core
from argus_core.geometry.triangles import triangle_areas
from argus_core.record.log import EVENT, RUN, STEP
from argus_core.record.replay import StoredRun
from argus_core.report.export import export_tables
from argus_core.report.page import write_report


def opened(report):
    return visiting(report.as_uri(), "file:")


def hover_over_first_target(page):
    x, y = page.evaluate("replay.toScreen(...run.frames[byId('time').value][2][0].slice(1, 3))")
    page.hover("#replay", position={"x": x, "y": y})
    return page.inner_text("#tip")


def test_the_replay_plays_scrubs_and_explains(plaza_run):
    folder, result = plaza_run
    with opened(folder / "report.html") as page:
        assert f"{result.coverage:.1%}" in page.inner_text("#figures")
        before = page.locator("#replay").screenshot()
        page.fill("#time", "0")
        assert page.locator("#replay").screenshot() != before
        assert "uncovered, no drone" in hover_over_first_target(page)
        page.click("#events .fault")
        assert page.inner_text("#clock") == "15.0 s"
        page.select_option("#speed", "8")
        page.click("#play")
        page.wait_for_function("byId('time').value > 200")


def test_a_log_cut_anywhere_still_makes_a_report(plaza_run, tmp_path):
    whole = (plaza_run[0] / "run.mcap").read_bytes()
    for size in range(len(whole) // 9, len(whole) * 8 // 9, len(whole) // 9):
        (tmp_path / "run.mcap").write_bytes(whole[:size])
        report = write_report(tmp_path)
    with opened(report) as page:
        assert "cut off" in page.inner_text("#notice")
        assert int(page.get_attribute("#time", "max")) > 100


def test_handovers_in_a_stored_log_get_the_causes_present_names(tmp_path):
    reasons = {
        "seen from behind": "facing",
        "seen too obliquely": "facing",
        "outside the frame": "beside the frame",
        "battery": "battery",
    }
    released = StoredRun(Path(__file__).parents[1] / "released/b3f2c89/run")
    handover = {"t": 1.0, "kind": "handover", "target": "a", "giver": "d0", "taker": "d1", "gap_s": 0}
    messages = [*released.messages(RUN, STEP), *((EVENT, handover | {"reason": reason}) for reason in reasons)]
    with (tmp_path / "run.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start()
        channels = {topic: writer.register_channel(topic, "json", 0) for topic in (RUN, STEP, EVENT)}
        for topic, message in messages:
            writer.add_message(channels[topic], 0, json.dumps(message).encode(), 0)
        writer.finish()
    data = re.search(r'<script id="data".*?>(.*?)</script>', write_report(tmp_path).read_text("utf-8"))[1]
    assert [event["reason"] for event in json.loads(data)["events"]] == list(reasons.values())


def test_ids_stay_text(tmp_path):
    name = "=1+1</script><img src=x onerror=alert(1)>/*SCRIPT*/"
    argus_core.run(world(targets=[person(name, 0, 0, 0)], duration=2), tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert hover_over_first_target(page).startswith(name)
        assert page.locator("img").count() == 0
    export_tables(StoredRun(tmp_path), tmp_path)
    assert next(csv.DictReader((tmp_path / "targets.csv").read_text().splitlines()))["id"] == "'" + name


def test_the_view_zooms_about_the_pointer_and_fits_again(plaza_run):
    with opened(plaza_run[0] / "report.html") as page:
        scale, (x, y) = page.evaluate("[replay.scale, replay.toScreen(12, 8)]")
        page.hover("#replay", position={"x": x, "y": y})
        page.keyboard.down("Control")
        page.mouse.wheel(0, -100)
        page.wait_for_function(f"replay.scale > {1.2 * scale}")
        assert page.evaluate("replay.toScreen(12, 8)") == pytest.approx([x, y], abs=1)
        page.dblclick("#replay")
        assert page.evaluate("replay.scale") == scale


def test_an_inspection_charts_its_surface(tmp_path):
    result = argus_core.run(argus_core.load_world("tower", {"duration": 30}), tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert page.evaluate("run.frames.at(-1)[3]") == round(result.surface_covered, 4) > 0
        assert (page.inner_text("#covering"), page.is_hidden("#custody")) == ("Surface covered", True)
        corners, covered_at = zip(*page.evaluate("run.patches"), strict=True)
        areas = triangle_areas(np.reshape(corners, (-1, 3, 3)))
        drawn = areas[[when is not None for when in covered_at]].sum() / areas.sum()
        assert drawn == pytest.approx(result.surface_covered, abs=1e-3)
        assert page.is_visible("#overview")
        assert page.evaluate("run.tours.some(([, stops]) => stops.length > 1 && stops[0].reached > 0)")
