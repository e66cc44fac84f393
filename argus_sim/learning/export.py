"""Writes a multilayer perceptron, with its normalisation, as a policy that a world can name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import onnx
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, numpy_helper

from argus_core.client.policy.learned import ADDS_TO, METADATA
from argus_core.client.policy.observation import OBSERVATION_SIZE

CLIP = 10.0  # standard deviations


def export_policy(
    path: str | Path,
    layers: Sequence[tuple[ArrayLike, ArrayLike]],
    mean: ArrayLike = 0.0,
    deviation: ArrayLike = 1.0,
    corrects_rule: bool = False,
    activation: Literal["tanh", "relu"] = "tanh",
) -> None:
    """`layers` are weights, (outputs, inputs), and biases, with `activation` between them.

    The input is first standardised. With `corrects_rule`, the output is added to the `energy` rule's action.
    """
    constants = {"mean": mean, "deviation": deviation, "low": -CLIP, "high": CLIP}
    nodes = [
        helper.make_node("Sub", ["observation", "mean"], ["centred"]),
        helper.make_node("Div", ["centred", "deviation"], ["standard"]),
        helper.make_node("Clip", ["standard", "low", "high"], ["in0"]),
    ]
    for number, (weights, biases) in enumerate(layers):
        constants |= {f"weights{number}": weights, f"biases{number}": biases}
        output = "action" if number == len(layers) - 1 else f"out{number}"
        nodes.append(
            helper.make_node("Gemm", [f"in{number}", f"weights{number}", f"biases{number}"], [output], transB=1)
        )
        if output != "action":
            nodes.append(helper.make_node(activation.capitalize(), [output], [f"in{number + 1}"]))
    graph = helper.make_graph(
        nodes,
        "local tracking policy",
        [helper.make_tensor_value_info("observation", TensorProto.FLOAT, ["batch", OBSERVATION_SIZE])],
        [helper.make_tensor_value_info("action", TensorProto.FLOAT, ["batch", 3])],
        [numpy_helper.from_array(np.asarray(value, np.float32), name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, METADATA | ({ADDS_TO: "energy"} if corrects_rule else {}))
    onnx.save(model, str(path))
