"""The log against Foxglove's published schemas, against its own, and against its own verdicts."""

import json
import subprocess
from collections import defaultdict

import jsonschema
import numpy as np
import pytest
from helpers import ROOT, box, person, program, world
from mcap.reader import make_reader
from scipy.spatial.transform import Rotation

import argus_core
from argus_core.mission.lab import overhead_calibration
from argus_core.perception.projection import FixedCamera
from argus_core.record import schemas
from argus_core.record.tables import EVENTS, HANDOVERS

LAB = {"duration": 3, "score_from": 0, "events": [{"at": 1, "kind": "camera_fault", "fault": "resized"}]}


def logged(flown, folder):
    argus_core.run(flown, folder)
    messages, declared = defaultdict(list), {}
    with (folder / "run.mcap").open("rb") as file:
        for schema, channel, message in make_reader(file).iter_messages():
            declared[channel.topic] = json.loads(schema.data)
            messages[channel.topic].append(json.loads(message.data))
    return messages, declared


@pytest.fixture(scope="module")
def outdoors(tmp_path_factory):
    events = [{"at": 18, "kind": "sensor_fault", "sensor": "altitude", "fault": "nan"}]
    keys = {"fleet": {"pads": [[8, -4]], "airframe": "x500"}, "obstacles": [box(-6, 5, -4, 7, height=9)]}
    return logged(
        world(**keys, targets=[person("a", 0, 0, -30)], events=events, duration=20), tmp_path_factory.mktemp("run")
    )


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return logged(argus_core.load_world("lab", LAB), tmp_path_factory.mktemp("run"))


def pixel_of(point, transform, calibration):
    turn = Rotation.from_quat([transform["rotation"][axis] for axis in "xyzw"])
    seen = turn.inv().apply(np.subtract(point, [transform["translation"][axis] for axis in "xyz"]))
    assert seen[2] > 0
    return (np.reshape(calibration["K"], (3, 3)) @ seen)[:2] / seen[2]


def test_a_covered_person_stands_upright_in_the_picture_that_the_transforms_give(outdoors):
    messages, _ = outdoors
    assert messages["/argus/step"][170]["viewers"] == [0]
    (camera,) = (each for each in messages["/tf"][170]["transforms"] if each["child_frame_id"] == "d0")
    (lens,) = messages["/calibration/d0"]
    head, feet, own_left = (pixel_of(point, camera, lens) for point in ((0, 0, 1.75), (0, 0, 0), (0.12, 0.22, 0)))
    assert 0 < head[1] < feet[1] - 20 < lens["height"]
    assert 0 < feet[0] < own_left[0] < lens["width"]
    assert head[0] == pytest.approx(feet[0], abs=15)
    corners = messages["/site"][0]["entities"][0]["triangles"][0]["points"]
    assert {tuple(point.values()) for point in corners} >= {(-6, 5, 0), (-4, 7, 9)}


def test_the_overhead_camera_is_placed_and_follows_its_pictures_size(lab):
    messages, _ = lab
    calibration = overhead_calibration(argus_core.load_world("lab"))
    straight = calibration.model_copy(update={"lens": calibration.lens.model_copy(update={"distortion": (0,) * 5})})
    whole, halved = messages["/calibration/overhead"]
    expected = FixedCamera(straight).to_pixels(np.array([[1.0, 2.0, 0.5]]))[0]
    assert pixel_of((1, 2, 0.5), messages["/tf"][0]["transforms"][0], whole) == pytest.approx(expected)
    assert 2 * halved["width"] == whole["width"]
    assert whole["frame_id"] == messages["/camera/overhead"][0]["frame_id"]


def test_foxgloves_topics_fit_its_published_schemas(outdoors, lab):
    node = program("node")
    script = "console.log(JSON.stringify(require('@foxglove/schemas/jsonschema')))"
    published = json.loads(subprocess.check_output([node, "-e", script], cwd=ROOT / "tests" / "npm"))
    checked = set()
    for messages, declared in (outdoors, lab):
        for topic, schema in declared.items():
            family, _, name = schema["title"].partition(".")
            if family == "foxglove":
                checked.add(name)
                for message in messages[topic][::20]:
                    jsonschema.Draft7Validator(published[name]).validate(message)
    assert checked == {"SceneUpdate", "FrameTransforms", "CameraCalibration", "PosesInFrame", "CompressedImage"}


def closed(schema):
    """One that also refuses any field that it does not name."""
    if not isinstance(schema, dict):
        return schema
    return {key: closed(inner) for key, inner in schema.items()} | (
        {"additionalProperties": False} if "properties" in schema else {}
    )


def assert_a_viewer_can_type(field):
    """Foxglove's parser takes no unions, no arrays of arrays, and no objects without properties."""
    inner = field["items"] if field["type"] == "array" else field
    assert inner["type"] in ("boolean", "string", "number", "integer", "object")
    for each in inner["properties"].values() if inner["type"] == "object" else ():
        assert_a_viewer_can_type(each)


def test_every_channels_schema_names_all_its_fields_in_a_way_that_viewers_parse(outdoors, lab):
    for messages, declared in (outdoors, lab):
        for topic, schema in declared.items():
            assert_a_viewer_can_type(schema)
            for message in messages[topic][:: 1 if topic == "/argus/event" else 20]:
                jsonschema.Draft7Validator(closed(schema)).validate(message)


def test_the_tables_have_a_column_for_each_field_of_an_event():
    fields = {*schemas.EVENT["properties"], *(pattern.strip("^$") for pattern in schemas.EVENT["patternProperties"])}
    assert fields == {*EVENTS.columns, *HANDOVERS.columns}
