"""Builds a policy's ONNX graph a node at a time."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, numpy_helper

from argus_core.client.policy.contract import MEMORY, NEXT_MEMORY, Contract
from argus_core.formats.writing import replacing


class Graph:
    """Its input is `observation`, and some node must be named `action`."""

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
