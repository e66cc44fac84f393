"""Writes policies as ONNX, and makes a user's own network into one that a world can name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import onnx
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, numpy_helper

from argus_core.client.policy.contract import (
    ADDS_TO,
    CONTRACTS,
    IMAGE,
    LOCAL_V1,
    MEMORY,
    NEXT_MEMORY,
    OWN_INPUTS,
    PERIOD,
    Contract,
)
from argus_core.client.policy.network import Network
from argus_core.formats.writing import replacing
from argus_core.model.errors import InputError

CLIP = 10.0  # standard deviations


class Graph:
    """Builds a policy a node at a time. Its input is `observation`, and some node must be named `action`."""

    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[TensorProto] = []

    def add(self, operator: str, *inputs: ArrayLike, name: str = "", **attributes: Any) -> str:
        """Inputs are earlier results, by name, or numbers. Returns this one's name."""
        names = [each if isinstance(each, str) else self._constant(np.asarray(each, np.float32)) for each in inputs]
        name = name or f"{operator.lower()}{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [name], **attributes))
        return name

    def whole(self, *numbers: int) -> str:
        return self._constant(np.array(numbers, np.int64))

    def columns(self, rows: str, first: int, last: int) -> str:
        return self.add("Slice", rows, self.whole(first), self.whole(last), self.whole(1))

    def standardised(self, rows: str, mean: ArrayLike, deviation: ArrayLike, clip: float) -> str:
        return self.add("Clip", self.add("Div", self.add("Sub", rows, mean), deviation), -clip, clip)

    def save(self, path: Path, contract: Contract, metadata: dict[str, str], memory: int = 0) -> None:
        inputs = {"observation": contract.observations, MEMORY: memory}
        outputs = {"action": contract.actions, NEXT_MEMORY: memory}
        takes, gives = (
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, ["batch", size]) for name, size in each if size]
            for each in (inputs.items(), outputs.items())
        )
        graph = helper.make_graph(self._nodes, "policy", takes, gives, self._constants)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        helper.set_model_props(model, contract.metadata | metadata)
        with replacing(path) as partial:
            partial.write_bytes(model.SerializeToString())

    def _constant(self, value: np.ndarray) -> str:
        self._constants.append(numpy_helper.from_array(value, f"constant{len(self._constants)}"))
        return self._constants[-1].name


def export_policy(
    path: str | Path,
    layers: Sequence[tuple[ArrayLike, ArrayLike]],
    mean: ArrayLike = 0.0,
    deviation: ArrayLike = 1.0,
    corrects_rule: bool = False,
    activation: Literal["tanh", "relu"] = "tanh",
) -> None:
    """Write a multilayer perceptron as a policy file. The number of inputs says which environment it is for.

    One with v1's action and any other number of inputs is flown through an `OnnxPolicy` that makes them.

    Args:
        path: Of the ONNX file.
        layers: Each one's weights, (outputs, inputs), and biases, (outputs,).
        mean: Taken off the observation first: one number, or (inputs,).
        deviation: By which it is then divided, likewise.
        corrects_rule: Whether a v0 policy's output is added to the `energy` rule's action.
        activation: Between the layers.
    """
    graph = Graph()
    rows = graph.standardised("observation", mean, deviation, CLIP)
    for layer in layers[:-1]:
        rows = graph.add(activation.capitalize(), graph.add("Gemm", rows, *layer, transB=1))
    graph.add("Gemm", rows, *layers[-1], transB=1, name="action")
    inputs, outputs = np.shape(layers[0][0])[1], np.shape(layers[-1][0])[0]
    save_for_flight(graph, Path(path), inputs, outputs, metadata={ADDS_TO: "energy"} if corrects_rule else {})


def save_for_flight(
    graph: Graph, path: Path, inputs: int, outputs: int, period: int = 1, metadata: dict[str, str] | None = None
) -> None:
    contract, stated = _contract_for(path, inputs, outputs)
    graph.save(path, contract, stated | {PERIOD: str(period)} | (metadata or {}))


def stamp_policy(path: str | Path, period: int = 1) -> None:
    """Add Argus's metadata to an ONNX file from any exporter, and check that it would fly.

    Args:
        path: Of the file, which is rewritten.
        period: The steps of 0.1 s for which each action is held.
    """
    model = onnx.load(str(path))
    observation = next((each for each in model.graph.input if each.name not in (IMAGE, MEMORY)), None)
    action = next((each for each in model.graph.output if each.name != NEXT_MEMORY), None)
    inputs, outputs = (each.type.tensor_type.shape.dim[-1].dim_value if each else 0 for each in (observation, action))
    contract, own = _contract_for(path, inputs, outputs)
    stated = {each.key: each.value for each in model.metadata_props}
    onnx.helper.set_model_props(model, stated | contract.metadata | own | {PERIOD: str(period)})
    with replacing(Path(path)) as partial:
        partial.write_bytes(model.SerializeToString())
    Network(Path(path), is_wrapped=True)


def _contract_for(path: str | Path, inputs: int, outputs: int) -> tuple[Contract, dict[str, str]]:
    """And what more the metadata must say."""
    if inputs in CONTRACTS and (CONTRACTS[inputs].version or outputs != LOCAL_V1.actions):
        return CONTRACTS[inputs], {}
    if inputs and outputs == LOCAL_V1.actions:
        return LOCAL_V1._replace(observations=inputs), {OWN_INPUTS: "true"}
    known = ", ".join(map(str, CONTRACTS))
    raise InputError(
        f"{path}: takes {inputs} numbers, and the environments' observations have {known}; only a policy with v1's "
        f"{LOCAL_V1.actions} actions may have inputs of its own"
    )
