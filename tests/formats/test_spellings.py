"""One walk, in every mix of the ways in which loggers and spreadsheets spell it."""

import random
from datetime import datetime, timedelta

import numpy as np
import pyproj
import pytest
from helpers import inspected as read
from helpers import write

from argus_core import InputError, load_world
from argus_core.formats.inspection import inspect_file
from argus_core.study.starter import starter_world

STEPS, STEP = 24, 0.5
STARTS = [datetime(2024, 3, 4, *clock) for clock in ((10, 0, 0), (9, 59, 54), (23, 59, 55), (12, 59, 52), (0, 14, 56))]
HOMES = [(7.1, 45.2), (-70.6, -33.4), (-0.00004, 51.5), (151.2, -33.9), (-122.3, 37.8), (36.8, -0.00001)]


def tenths(moment):
    return f".{moment.microsecond // 100_000}"


def epoch(moment):
    return (moment - datetime(1970, 1, 1)).total_seconds()


def clock(pattern):
    return lambda at: at.strftime(pattern).replace("~", tenths(at))


CLOCKS = [
    {"t": lambda at: epoch(at) - epoch(STARTS[-1])},
    {"ts in ms": lambda at: round(1000 * epoch(at))},
    {"timestamp": clock("%Y-%m-%dT%H:%M:%S~Z")},
    {"Time": clock("%d.%m.%Y %H:%M:%S~")},
    {"gps_timestamp": clock("%Y/%m/%d %I:%M:%S~ %p")},
    {"Date": clock("%Y/%m/%d"), "Time": clock("%H:%M:%S~")},
    {"Date": clock("%m/%d/%Y"), "Time": clock("%I:%M:%S~"), "AM/PM": clock("%p")},
    {"UTC DATE": clock("%d-%b-%y"), "UTC TIME": clock("%H:%M:%S"), "MS": lambda at: at.microsecond // 1000},
    {"DATE": clock("%y%m%d"), "TIME": clock("%H%M%S~")},
    {"date": clock("%d%m%y"), "time": lambda at: float(clock("%H%M%S~")(at))},
    {"date": clock("%Y%m%d"), "hhmmss": clock("%H%M%S~")},
    {"datetime": clock("%Y%m%d%H%M%S~")},
    {"secs": lambda at: int(epoch(at)), "nsecs": lambda at: 1000 * at.microsecond},
    {"header.stamp.nanosec": lambda at: 1000 * at.microsecond, "header.stamp.sec": lambda at: int(epoch(at))},
    dict(
        zip(
            ("year", "month", "day", "hour", "minute", "second"),
            map(clock, ("%Y", "%m", "%d", "%H", "%M", "%S~")),
            strict=True,
        )
    ),
]
PLANES = [
    ("x", "y", 1),
    ("x in m", "y in m", 1),
    ("x_est", "y_est", 1),
    ("Pos X (cm)", "Pos Y (cm)", 100),
    ("tagX in mm", "tagY in mm", 1000),
]


def in_minutes(degrees, digits):
    return f"{int(degrees):0{digits}d}{60 * (degrees % 1):09.6f}"


def in_seconds(degrees):
    seconds = round(3600 * degrees, 5)
    return f"{seconds // 3600:.0f}°{seconds // 60 % 60:.0f}'{seconds % 60:.5f}″"


DEGREES = [  # from a value, its letter, and the digits that NMEA gives it
    lambda value, letter, digits: [f"{value:.8f}"],
    lambda value, letter, digits: [f"{abs(value):.8f}{letter}"],
    lambda value, letter, digits: [f"{letter} {abs(value):.8f}°"],
    lambda value, letter, digits: [f"{in_seconds(abs(value))}{letter}"],
    lambda value, letter, digits: [f"{abs(value):.8f}", letter],
    lambda value, letter, digits: [f"{value:.8f}", letter],
    lambda value, letter, digits: [in_minutes(abs(value), digits), letter],
]


def place_spelling(draw):
    """The columns' names, and what gives their cells."""
    if draw.random() < 0.5:
        x_name, y_name, scale = draw.choice(PLANES)
        return [x_name, y_name], lambda x, y: [f"{scale * x:.3f}", f"{scale * y:.3f}"]
    (lon, lat), spell = draw.choice(HOMES), draw.choice(DEGREES)
    projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")

    def cells(x, y):
        east, north = projection(x, y, inverse=True)
        return spell(north, "NS"[north < 0], 2) + spell(east, "EW"[east < 0], 3)

    if len(cells(0, 0)) == 4:
        return ["LATITUDE", draw.choice(["N/S", "lat_ref"]), "LONGITUDE", draw.choice(["E/W", ""])], cells
    return draw.choice([["lat", "lon"], ["LATITUDE N/S", "LONGITUDE E/W"], ["gpsLat", "gpsLng"]]), cells


def spelled(seed):
    """A file, and the samples in it."""
    draw = random.Random(seed)
    start, clocks, (names, cells) = draw.choice(STARTS), draw.choice(CLOCKS), place_spelling(draw)
    layout = (
        draw.choice(["long", "long", "wide", "tiers"])
        if len(names) == 2 and names[0] in ("x", "lat", "x in m")
        else "long"
    )
    later = 86_400 * (layout == "long" and draw.random() < 0.3)
    ways = {"1": lambda t: (t, 0.02 * t * t), "2": lambda t: (11 - t, 4.0)}
    walk = [
        (who, STEP * step + later * (who == "2"), *way(STEP * step))
        for who, way in ways.items()
        for step in range(STEPS)
    ]

    def moment(t):
        return [spell(start + timedelta(seconds=t)) for spell in clocks.values()]

    if layout == "long":
        tiers = [[*clocks, draw.choice(["id", "sensor id", "Name"]), *names, "speed"]]
        nobody = [("-1", t, -10, -1) for _, t, _, _ in walk[: draw.choice([0, 5])]]
        rows = [[*moment(t), who, *cells(x, y), 1.2] for who, t, x, y in sorted(walk + nobody, key=lambda row: row[1])]
    else:
        owners = [who for who in ways for _ in names]
        tiers = [[*clocks, *(f"{who}_{name}" for who in ways for name in names)]]
        if layout == "tiers":
            merged = [who * (place % 2 == 0) for place, who in enumerate(owners)]
            tiers = [[""] * len(clocks) + draw.choice([owners, merged]), [*clocks, *names, *names]]
        rows = [
            [*moment(t), *(cell for way in ways.values() for cell in cells(*way(t)))] for _, t, _, _ in walk[:STEPS]
        ]
    separator = draw.choice(",;\t")
    text = "".join(separator.join(map(str, row)) + draw.choice(["\n", "\n", "\n\n"]) for row in tiers + rows)
    text = draw.choice(["", "", "Walks of 4 March\n"]) + draw.choice([str, str.upper])(text).replace(
        "GPSL", "GPS L"
    ).replace("TAGX", "TAG X").replace("TAGY", "TAG Y")
    return text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"])), np.array([row[1:] for row in walk])


def assert_same(tracks, samples):
    assert tracks.ids == ("1", "2")
    assert tracks.samples[:, :3] - tracks.samples[0, :3] == pytest.approx(samples, abs=0.01)


@pytest.mark.parametrize("block", range(6))
def test_any_mix_of_spellings_gives_the_same_tracks(tmp_path, block):
    for seed in range(100 * block, 100 * block + 100):
        content, samples = spelled(seed)
        assert_same(read(tmp_path, content).tracks, samples)


@pytest.mark.parametrize("seed", range(30))
def test_the_guesses_that_init_writes_down_give_the_same_tracks(tmp_path, seed):
    content, samples = spelled(seed)
    (tmp_path / "walk").write_bytes(content)
    text, _ = starter_world([tmp_path / "walk"], {"fleet.pads": [[0, 9]]}, tmp_path)
    world = load_world(write(tmp_path / "w.yaml", text))
    assert world.targets.format in ("table", "wide")
    assert_same(world.targets.tracks, samples)


def table(header, row):
    return "\n".join([header, *(row(step) for step in range(12))])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("t,tick,x,y", lambda n: f"{n // 4},{n % 4},{n / 4},0"), "'tick' tells these rows apart"),
        (table("period,t,id,x,y", lambda n: f"{n // 6},{n % 6},a,{n},0"), "'period' tells these rows apart"),
        (
            table("day,time,id,x,y", lambda n: f"{['Mon', 'Tue'][n % 2]},10:00:{n:02},{n % 2},{n},0"),
            "'day'.*not as a date",
        ),
        (
            table("date,time,id,x,y", lambda n: f"0{3 + n % 2}/0{4 + n % 2}/2024,10:00:{n:02},{n % 2},{n},0"),
            "could be day, month",
        ),
        (table("t,lat,lon,speed,side", lambda n: f"{n},33.4,70.{n:06},1,W"), "'side' may give the hemisphere"),
        (table("t,lat,lon", lambda n: f"{n},33.4E,70.{n:06}N"), "swapped"),
        (table("t,lat,N/S,lon", lambda n: f"{n},-33.4,N,70.{n:06}"), "below 0, but its letter says north"),
        (table("t,x,y,utm_zone", lambda n: f"{n},{n},0,{31 + n // 6}"), "'utm_zone' changes the map grid"),
        (table("t,x,y,unit", lambda n: f"{n},{n},0,{['m', 'cm'][n % 2]}"), "several units"),
        (table("t,x_est,y_est,x_gt,y_gt", lambda n: f"{n},{n},0,{n},0.1"), "several pairs.*'x_est' and 'y_est'"),
        (table("t,x1,y1,x2,y2", lambda n: f"{n},{n},0,{n + 20},50"), "several pairs.*format: wide"),
        (table("t,x,y", lambda n: f"{n if n else '#REF!'},{n},0"), "line 2: '#REF!'.*spreadsheet's error"),
        (table("t,x,y", lambda n: f"{n},{n},0" if n else "#DIV/0!,#REF!,#REF!"), "line 2: .*spreadsheet's error"),
    ],
    ids=lambda value: value[:22].split("\n")[0],
)
def test_a_column_that_could_change_the_meaning_stops_the_reading(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "keys", "seconds", "words"),
    [
        (
            table("t,x,y,speed,note", lambda n: f"{n},{n},0,1,a"),
            {},
            11,
            "2 of its 5 columns were left out: 'speed', 'note'",
        ),
        (table("t,x,y,latency_ms", lambda n: f"{n},{n},0,{9 * n}"), {}, 11, "left out: 'latency_ms'"),
        (table("t,id,x,y,type", lambda n: f"{n},{n % 2},{n},0,{['ped', 'car'][n % 2]}"), {}, 11, "ped (6), car (6)"),
        (table("t,x,y,VALID", lambda n: f"{n},{n},0,{'SPS' if n else 'No fix'}"), {}, 10, "1 rows that lack"),
        (table("t,x,y", lambda n: f"{'#' * (n == 5)} {n},{n},0"), {}, 11, "1 rows are marked as comments"),
        (table("t,x,y", lambda n: f"{n // 2},{n // 2},0"), {}, 5, "6 rows repeat the time"),
        (table("t,x,y,unit", lambda n: f"{n},{100 * n},0,cm"), {}, 11, "one person"),
        (
            table("t,tick,x,y", lambda n: f"{n // 4},{n % 4 * 250},{n / 4},0"),
            {"columns": {"fraction_ms": "tick"}},
            2.75,
            "",
        ),
        (
            table("t,lat,lon,speed,side", lambda n: f"{n},33.4,70.{n:06},1,W"),
            {"columns": ["t", "lat", "lon", "", ""]},
            11,
            "longitude 70",
        ),
        (
            table("t,x1,y1,x2,y2", lambda n: f"{n},{n},0,{n + 20},50"),
            {"format": "Wide"},
            11,
            "taken for a person: 1, 2",
        ),
        (
            table("time,x,y", lambda n: f"{[*range(100_054, 100_060), *range(100_100, 100_106)][n]},{n},0"),
            {},
            11,
            "hhmmss",
        ),
        (table("time,x,y", lambda n: f"{100_054 + n},{n},0"), {}, 11, ""),
        (table("date,t,x,y", lambda n: f"2024-03-0{4 + n // 6},{n},{n},0"), {}, 11, ""),
        (table("date,time,x,y", lambda n: f"{'2024-03-04' * (n == 0)},10:00:{n:02},{n},0"), {}, 11, ""),
    ],
    ids=range(14),
)
def test_what_is_left_out_is_said_and_what_is_harmless_changes_nothing(tmp_path, content, keys, seconds, words):
    facts = read(tmp_path, content, **keys).facts()
    assert facts["seconds"] == seconds
    assert words in " ".join(facts["assumed"])


def test_the_files_of_a_folder_share_one_clock(tmp_path):
    (tmp_path / "walks").mkdir()
    for name, start in (("ann", 1_700_000_000_000), ("bo", 1_700_000_060_000)):
        write(tmp_path / "walks" / f"{name}.csv", table("t,x,y", lambda n, start=start: f"{start + 1000 * n},{n},0"))
    assert inspect_file(tmp_path / "walks", {}).tracks.lifetimes.tolist() == [[0, 11], [60, 71]]
