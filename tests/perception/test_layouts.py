"""ONNX detectors, as files whose output is a constant."""

import numpy as np
import onnx
import pytest

from argus_core.formats.detectors import detector_named
from argus_core.model.errors import InputError
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import detections_in

SIDE = 160
PERSON = np.array([[90, 50, 20, 60]])  # in a picture of twice that width


def model(tmp_path, output, **metadata):
    make, output = onnx.helper, np.float32(output)[None]
    ends = (("in", (1, 3, SIDE, SIDE)), ("out", output.shape))
    node = make.make_node("Constant", [], ["out"], value=onnx.numpy_helper.from_array(output))
    graph = make.make_graph([node], "g", *([make.make_tensor_value_info(name, 1, shape)] for name, shape in ends))
    whole = make.make_model(graph, ir_version=8, opset_imports=[make.make_opsetid("", 17)])
    make.set_model_props(whole, metadata)
    onnx.save(whole, tmp_path / "m.onnx")
    return str(tmp_path / "m.onnx")


def found_by(name, tall=240, wide=2 * SIDE):
    return detections_in(Frame(0, np.zeros((tall, wide, 3), np.uint8)), detector_named(name))


def suppressed():
    rows = np.zeros((300, 6))
    rows[:2] = (45, 25, 55, 55, 0.9, 0), (75, 30, 105, 50, 0.9, 2)
    return rows


@pytest.mark.parametrize("layout", ["v5", "v8", "suppressed"])
def test_each_of_yolos_layouts(tmp_path, layout):
    """A person, the same one again, and a car."""
    rows = np.zeros((20, 6))
    rows[:3] = (50, 40, 10, 30, 0.9, 0), (51, 40, 10, 30, 0.6, 0), (90, 40, 30, 20, 0, 0.9)
    output = {"v8": rows.T, "v5": np.insert(rows, 4, 1, axis=1), "suppressed": suppressed()}[layout]
    assert found_by(model(tmp_path, output)).boxes == pytest.approx(PERSON)


def test_one_odd_box_among_300_changes_nothing(tmp_path):
    rows = suppressed()
    rows[200] = 90, 70, 80, 60, 0.01, 0
    assert found_by(model(tmp_path, rows)).boxes == pytest.approx(PERSON)


def test_a_file_that_leaves_a_doubt_is_asked_for_its_layout(tmp_path):
    rows = suppressed()
    rows[7, 5] = 0.5
    with pytest.raises(InputError, match=r"m\.onnx:LAYOUT, with one of .*suppressed"):
        found_by(model(tmp_path, rows))
    assert found_by(model(tmp_path, rows) + ":suppressed").boxes == pytest.approx(PERSON)
    assert found_by(model(tmp_path, rows, layout="Suppressed")).boxes == pytest.approx(PERSON)
    with pytest.raises(InputError, match="yolov8"):
        found_by(model(tmp_path, rows) + ":yolo8")


def test_a_file_names_the_class_of_people(tmp_path):
    found = found_by(model(tmp_path, suppressed(), names="{0: 'car', 2: 'person'}"))
    assert found.boxes == pytest.approx(np.array([[150, 60, 60, 40]]))


def test_a_pose_model_gives_the_keypoints_that_it_is_sure_of(tmp_path):
    columns = np.zeros((56, 525))
    columns[:11, 3] = 50, 40, 10, 30, 0.9, 50, 28, 0.9, 52, 27, 0.1
    found = found_by(model(tmp_path, columns, task="pose"))
    assert found.boxes == pytest.approx(PERSON)
    assert found.keypoints[0, 0].tolist() == [100, 56] and np.isnan(found.keypoints[0, 1:]).all()


def test_fastestdets_grid_is_read_on_each_square_of_the_frame(tmp_path):
    grid = np.zeros((85, 10, 10))
    grid[:6, 5, 2] = 0.9, 0, 0, np.log(0.1 / 0.9), 0, 0.9
    grid[[0, 7], 2, 7] = 0.9  # a car
    boxes = found_by(model(tmp_path, grid), tall=200, wide=360).boxes
    assert boxes == pytest.approx(np.array([[30, 50, 20, 100], [190, 50, 20, 100]]), abs=0.01)
