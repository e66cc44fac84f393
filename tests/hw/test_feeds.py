import hmac
import json
import math
import socket
import time
from contextlib import closing

import pytest
from emulation import free_port

from argus_core import InputError
from argus_core.model.arrays import TargetPoses
from argus_core.model.fleet import Fleet
from argus_core.model.hardware import Hardware
from argus_core.model.signals import Fix, Report
from argus_hw.tracking.feeds import Capture, JsonFeed
from argus_hw.tracking.frames import likely_mistake

KEY = "a key of sixteen or more"
FLEET = Fleet(pads=[(1, 2), (4, -3)])


def signed(x, key=KEY, age=0.0):
    body = json.dumps({"sent": time.time() - age, "drones": [{"id": "d0", "x": x, "y": 0, "yaw_deg": 0}]}).encode()
    return hmac.new(key.encode(), body, "sha256").hexdigest().encode() + body


def test_beyond_loopback_an_unsigned_feed_is_refused_before_it_listens():
    with pytest.raises(InputError, match="unsigned_feeds: true"):
        JsonFeed("lab.invalid:9000", Capture, "the tracker feed", Hardware())


def test_a_signed_feed_takes_no_forged_stale_repeated_or_bare_message(monkeypatch):
    monkeypatch.setattr("argus_hw.tracking.feeds.is_loopback", lambda host: False)  # its rules, still on loopback
    port = free_port()
    feed = JsonFeed(f"127.0.0.1:{port}", Capture, "the tracker feed", Hardware(link_key=KEY))
    with closing(feed), socket.socket(type=socket.SOCK_DGRAM) as bridge:

        def after(message):
            before, feed.trouble, deadline = feed.newest, "", time.monotonic() + 20
            bridge.sendto(message, ("127.0.0.1", port))
            while feed.newest is before and not feed.trouble:
                assert time.monotonic() < deadline
                time.sleep(0.005)
            return feed.trouble or feed.newest[1].drones[0].x

        assert "Unix time" in after(signed(0, age=99))
        assert after(first := signed(1)) == 1
        assert "and rise" in after(first)
        assert "its signature" in after(signed(2, key="another key altogether"))
        assert "not signed" in after(signed(3)[64:])
        assert after(signed(4)) == 4


def test_a_lost_body_costs_the_others_nothing():
    drones = [{"id": "d0", "x": math.nan, "y": 0, "yaw_deg": 0}, {"id": "d1", "x": 1, "y": 2, "z": 3, "yaw_deg": 0}]
    report = Capture.model_validate_json(json.dumps({"drones": drones})).report(0.0, FLEET.names)
    assert (math.isnan(report.drones[0].x), report.drones[1][1:3], report.heights) == (True, (1, 2), {1: 3})


@pytest.mark.parametrize(
    ("seen", "words"),
    [
        ([(1, 2, 0), (4, -3, 0)], None),
        ([(1, -2, 0), (4, 3, 0)], "y axis is mirrored"),
        ([(1000, 2000, 50), (4000, -3000, 50)], "millimetres"),
        ([(1, 0.05, -2), (4, 0.05, 3)], "Y-up: send its -z as y"),
        ([(1, 0.05, math.nan), (4, 0.05, math.nan)], "may be Y-up"),
        ([(4, -3, 0), (1, 2, 0)], "d0 and d1 are exchanged"),
        ([(1, 2, 0), (6, 1, 0)], None),
    ],
)
def test_preflight_names_a_mistake_in_the_set_up(seen, words):
    fixes = {number: Fix(0, x, y, 0) for number, (x, y, _) in enumerate(seen)}
    found = likely_mistake(
        Report(0, TargetPoses.none(), fixes, heights={n: row[2] for n, row in enumerate(seen)}), FLEET
    )
    assert found is None if words is None else words in found
