"""What the live page says when a run ends, and when Argus is slow or gone."""

import signal
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from browser import visiting
from helpers import person, world, write

from argus_core.live.board import Board
from argus_core.live.server import LiveServer
from argus_core.mission.backend import open_backend
from argus_core.mission.loop import Loop
from argus_core.mission.tiers import Mission

ASLEEP = "window.setTimeout = () => 0"  # as in a tab that is far in the background


def two_drones(**keys):
    return world(targets=[person("a", 0, 0, 0)], fleet={"pads": [[6, 0], [26, 5]]}, **{"duration": 12} | keys)


@contextmanager
def in_flight(flown=None, prepare=None):
    """The page, six seconds into a run that then waits; and its loop and server."""
    flown = flown or two_drones()
    with closing(open_backend(flown)) as backend:
        mission = Mission(flown, backend)
        with closing(LiveServer(Board(flown, mission.operator))) as server:
            loop = Loop(flown, mission, backend, server.board, lambda _: None)
            for _ in range(60):
                loop.step()
            with visiting(server.address, server.address.partition("?")[0], prepare) as page:
                if not prepare:
                    says(page, "#drones", "m up")
                yield page, loop, server


def says(page, where, words):
    page.wait_for_function(
        "([where, words]) => document.querySelector(where)?.innerText.includes(words)", arg=[where, words], polling=50
    )


def assert_shown_as_down(page):
    assert page.locator(".drone .state").all_inner_texts() == ["down", "down"]
    assert page.locator("button:enabled").count() == 0
    assert page.evaluate("getComputedStyle(byId('replay')).opacity") == "0.35"


def test_a_run_that_ends_by_itself():
    with in_flight() as (page, loop, _):
        loop.finish()
        says(page, "#notice", "The run has ended. Every drone is down.")
        assert_shown_as_down(page)


def test_a_drone_that_is_told_to_land_has_not_landed_yet():
    with in_flight() as (page, loop, _):
        page.click("text=Land all")
        says(page, "#order", 'Argus has the order "Land all"')
        for _ in range(5):
            loop.step()
        says(page, "#d0 .alarm", "the operator told it to land")
        assert "m up" in page.inner_text("#d0") and "landed" not in page.inner_text("#d0")
        loop.finish()
        says(page, "#notice", "the operator landed the fleet. Every drone is down.")
        assert_shown_as_down(page)


def test_a_landing_that_is_not_confirmed_names_the_drone():
    with in_flight() as (page, _, server):
        ending = {"landed": False, "unconfirmed": ["d0"], "aborted": "interrupted"}
        with closing(open_backend(brief := two_drones(duration=1))) as backend:
            result = Loop(brief, Mission(brief, backend), backend, None, lambda _: None).finish()
        server.board.write_end(result.model_copy(update=ending), {})
        says(page, "#notice", "NOT every drone is known to be down: look at d0.")
        assert page.inner_text("#d0 .state").startswith("NOT known to be down; last")
        assert (page.inner_text("#d1 .state"), page.title()) == ("down", "NOT all down · Argus live")


def test_a_run_that_is_broken_off_claims_no_landing():
    with in_flight() as (page, _, server):
        server.close()
        says(page, "#notice", "broken off, and no drone is known to be down")


@contextmanager
def watched(folder):
    keys = two_drones(duration=60, front={"rate_hz": 1}, overhead={"rate_hz": 1}).model_dump_json(exclude_none=True)
    command = [
        sys.executable,
        "-c",
        "from argus_core.cli.main import main; main()",
        "run",
        write(folder / "w.json", keys),
    ]
    with subprocess.Popen([*command, "--watch", "-o", folder / "run"], stdout=subprocess.PIPE, text=True) as run:
        try:
            address = run.stdout.readline().split()[-1]
            with visiting(address, address.partition("?")[0]) as page:
                page.set_default_timeout(120_000)
                says(page, "#drones", "m up")
                yield page, run
        finally:
            run.kill()


def test_after_ctrl_c_a_sleeping_tab_has_the_ending_and_the_report(tmp_path):
    with watched(tmp_path) as (page, run):
        page.evaluate(ASLEEP)
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=120)
        says(page, "#notice", "The run has ended: interrupted. Every drone is down.")
        assert_shown_as_down(page)
        assert page.inner_text("#report code") == str(tmp_path / "run" / "report.html")
        with page.expect_popup() as opening:
            page.click("text=Open the report")
        says(opening.value, "#notice", "The run ended early: interrupted.")


def test_with_argus_killed_an_order_is_shown_as_failed(tmp_path):
    with watched(tmp_path) as (page, run):
        run.kill()
        says(page, "#notice", "Argus does not answer")
        page.click("text=Land all")
        says(page, "#order", '"Land all" did NOT get through')
        page.wait_for_timeout(500)
        assert "did NOT" in page.inner_text("#order") and "down" not in page.inner_text("#d0 .state")


@pytest.mark.parametrize("is_delivered", [True, False])
def test_an_order_counts_by_what_argus_was_told_and_not_by_its_answer(is_delivered):
    def lose(route):
        if is_delivered:
            route.fetch()
        route.abort()

    with in_flight() as (page, _, server):
        page.route("**/hold/**", lose)
        page.click("#d1 >> text=Hold")
        says(page, "#order", 'has the order "Hold d1"' if is_delivered else '"Hold d1" did NOT get through')
        assert server.board.operator.words["d1"] == ("hold" if is_delivered else None)


def test_a_slow_or_lost_first_answer_is_waited_for():
    held = []
    with in_flight(prepare=lambda page: page.route("**/setting?*", lambda route: held.append(route))) as (
        page,
        _,
        server,
    ):
        says(page, "#notice", "Still trying")
        page.click("text=Land all")
        says(page, "#order", "Argus has the order")
        held.pop().abort()
        page.wait_for_timeout(300)
        page.unroute("**/setting?*")
        says(page, "#d0 .state", "m up")
        assert set(server.board.operator.words.values()) == {"land"}


def test_twenty_drones_cards_fit_their_column():
    with in_flight(world(targets=[person("a", 0, 0, 0)], fleet={"pads": [[6 + 2 * n, 0] for n in range(20)]})) as (
        page,
        *_,
    ):
        assert page.evaluate(
            "[...document.querySelectorAll('.drone, #drones, html')].every((e) => e.scrollWidth <= e.clientWidth)"
        )
        assert page.evaluate("new Set(run.drones.map((_, number) => colourOf(number))).size") == 20
