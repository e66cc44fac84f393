"""The live view's server, and the operator's words in the twin."""

import json
import math
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from browser import visiting
from helpers import person, world

import argus_core
from argus_core.live.board import Board
from argus_core.live.server import LiveServer
from argus_core.mission.backend import open_backend
from argus_core.mission.loop import fly
from argus_core.mission.operator import Operator
from argus_core.mission.tiers import Mission
from argus_core.model.columns import DRONE

HOSTILE = "<img src=x onerror=alert(1)>"


def walker():
    return {"id": "w", "width": 0.5, "waypoints": [{"t": 0, "x": 0, "y": 0}, {"t": 40, "x": 40, "y": 0}]}


def told(flown, script, board=None):
    """Fly with the operator's words at their times. Returns the result, and d0's pose at each step."""
    poses = {}
    with closing(open_backend(flown)) as backend:
        mission = Mission(flown, backend)

        def watch(time):
            poses[time] = backend.truth().drones[0]
            if time in script:
                mission.operator.tell(script[time], ["d0"])

        return fly(flown, mission, backend, board, watch), poses


def request(server, method, path, **headers):
    with closing(HTTPConnection(urlsplit(server.address).netloc, timeout=20)) as connection:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read()


@pytest.fixture
def server():
    flown = world(targets=[person(HOSTILE, 0, 0, 0)], duration=8, twin={"render": True}, front={"rate_hz": 1})
    with closing(LiveServer(Board(flown, Operator(flown.fleet.names)))) as served:
        served.world = flown
        yield served


@pytest.mark.parametrize("strategy", ["predictive", "auction"])
def test_a_drone_holds_and_resumes(strategy):
    flown = world(targets=[walker()], fleet={"pads": [[12, 3]]}, duration=30, strategy=strategy)
    result, poses = told(flown, {10: "hold", 14: "resume"})
    assert math.dist(poses[12][:3], poses[14][:3]) < 0.3
    assert math.dist(poses[14][:3], poses[24][:3]) > 4
    assert not result.failed


def test_a_held_drone_does_not_take_off():
    _, poses = told(
        world(targets=[person("a", 0, 0, 0)], fleet={"pads": [[6, 0]]}, duration=14), {0: "hold", 6: "resume"}
    )
    assert (poses[6][DRONE.flying], poses[13][DRONE.flying]) == (0, 1)


def test_a_landing_is_final_and_gets_past_a_lost_link():
    flown = world(targets=[walker()], fleet={"pads": [[12, 3]]}, events=[{"at": 9, "kind": "link_loss"}], duration=60)
    result, _ = told(flown, {10: "land", 10.5: "resume"})
    assert (result.aborted, result.landed, result.collisions) == ("the operator landed the fleet", True, 0)
    assert result.sim_seconds < 22


def test_nothing_is_shown_or_done_without_the_token_or_from_elsewhere(server):
    token, own = f"?token={server.token}", server.address.partition("/?")[0]
    refused = [
        *(request(server, "GET", path) for path in ("/", "/state", "/setting", "/camera/d0")),
        request(server, "POST", "/land/all"),
        request(server, "POST", "/land/all?token=%ff"),
        request(server, "POST", f"/land/all{token}", Origin="http://127.0.0.1:1"),
        request(server, "POST", f"/land/all{token}", Origin="null"),
        request(server, "POST", f"/land/all{token}", Host="rebound.test", Origin="http://rebound.test"),
    ]
    assert {status for status, _ in refused} == {403}
    assert [request(server, *ask)[0] for ask in (("GET", f"/land/all{token}"), ("POST", f"/land/d9{token}"))] == [
        405,
        404,
    ]
    assert not any(server.board.operator.words.values())
    assert json.loads(request(server, "POST", f"/hold/d0{token}", Origin=own)[1])["d0"] == "hold"
    assert urlsplit(server.address).hostname == "127.0.0.1"


def test_a_browser_that_stops_reading_holds_up_nothing_and_names_stay_text(server):
    place = urlsplit(server.address)
    with socket.create_connection((place.hostname, place.port)) as stuck:
        stuck.sendall(300 * f"GET /?token={server.token} HTTP/1.1\r\nHost: {place.netloc}\r\n\r\n".encode())
        result, _ = told(server.world, {}, server.board)
        assert not result.failed
        with visiting(server.address, f"http://{place.netloc}/") as page:
            page.wait_for_function("document.querySelector('#d0 img')?.naturalWidth > 0")
            assert page.inner_text("#notice") == "The run has ended. Every drone is down."
            assert (page.inner_text("#d0 .link"), page.inner_text("#d0 .battery")[-1]) == ("good", "%")
            x, y = page.evaluate("replay.toScreen(0, 0)")
            page.hover("#replay", position={"x": x, "y": y})
            assert page.inner_text("#tip").startswith(HOSTILE)


def test_the_live_page_shows_what_a_network_believes():
    flown = argus_core.load_world("campus", {"duration": 3, "fleet": {}})
    with closing(LiveServer(Board(flown, Operator(())))) as served, closing(open_backend(flown)) as backend:
        fly(flown, Mission(flown, backend), backend, served.board, lambda _: None)
        with visiting(served.address, f"http://{urlsplit(served.address).netloc}/") as page:
            page.wait_for_function("typeof run === 'object' && run.frames.length && run.unseen.length")
            assert page.evaluate("replay.describe(0, ...replay.toScreen(9, 12.5))") == "gate: 3.0 m up"
