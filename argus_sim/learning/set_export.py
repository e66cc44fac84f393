"""Writes a `SetNetwork`'s actor as ONNX, one decision at a time, with its memory as an input and an output."""

from pathlib import Path

import numpy as np
from torch import Tensor

from argus_core.client.policy import picture
from argus_core.client.policy.action import ACTION
from argus_core.client.policy.contract import MEMORY, NEXT_MEMORY, PERIOD
from argus_core.client.policy.picture import SEEN
from argus_sim.learning import set_network
from argus_sim.learning.export import Graph
from argus_sim.learning.set_network import MEMORY_WIDTH, Mirrored, SetEncoder, SetNetwork, Standard


def export_set_network(path: Path, network: SetNetwork, period: int) -> None:
    graph = Graph()
    own = _standard(graph, graph.columns("observation", 0, network.own_size), network.standard)
    pooled = [_pooled(graph, own, each) for each in network.sets]
    trunk = graph.add("Relu", _layer(graph, graph.add("Concat", own, *pooled, axis=1), network.trunk))
    recalled = _layer(graph, trunk, network.recall)
    gates = graph.add("Sigmoid", graph.columns(recalled, 0, MEMORY_WIDTH))
    news = graph.add("Tanh", graph.columns(recalled, MEMORY_WIDTH, 2 * MEMORY_WIDTH))
    graph.add("Add", MEMORY, graph.add("Mul", gates, graph.add("Sub", news, MEMORY)), name=NEXT_MEMORY)
    head = graph.add("Relu", _layer(graph, graph.add("Concat", trunk, NEXT_MEMORY, axis=1), network.head))
    change = graph.add("Mul", _layer(graph, head, network.change), set_network.ACTION_SCALES)
    carried = graph.add("MatMul", graph.columns("observation", 0, picture.OWN_SIZE), _array(set_network.carrying_on()))
    is_speed = np.arange(len(ACTION)) < ACTION.turn
    top_speed = graph.columns("observation", set_network.SPEED_FIELD, set_network.SPEED_FIELD + 1)
    scales = graph.add("Add", graph.add("Mul", top_speed, is_speed), ~is_speed)
    graph.add("Add", graph.add("Div", carried, scales), change, name="action")
    graph.save(path, network.contract, {PERIOD: str(period)}, MEMORY_WIDTH)


def _array(tensor: Tensor) -> np.ndarray:
    return tensor.detach().numpy()


def _layer(graph: Graph, rows: str, layer: Mirrored) -> str:
    weights, biases = map(_array, layer.symmetric())
    return graph.add("Add", graph.add("MatMul", rows, weights.T), biases)


def _standard(graph: Graph, rows: str, standard: Standard) -> str:
    return graph.standardised(rows, _array(standard.mean), _array(standard.deviation), set_network.CLIP)


def _pooled(graph: Graph, own: str, encoder: SetEncoder) -> str:
    """Those who are absent have a weight of 0."""
    flat = graph.columns("observation", encoder.columns.start, encoder.columns.stop)
    rows, members = graph.add("Reshape", flat, graph.whole(0, -1, encoder.size)), graph.whole(1)
    context = graph.add("Unsqueeze", _layer(graph, own, encoder.context), members)
    mixed = graph.add("Add", _layer(graph, _standard(graph, rows, encoder.standard), encoder.first), context)
    features = graph.add("Relu", _layer(graph, graph.add("Relu", mixed), encoder.second))
    fields = np.where(np.arange(encoder.width) < encoder.by_worth, SEEN.worth, set_network.PRESENT)
    weights = graph.add("MatMul", rows, np.eye(encoder.size)[:, fields])
    summed = graph.add("ReduceSum", graph.add("Mul", features, weights), members, keepdims=0)
    totals = graph.add("Add", graph.add("ReduceSum", weights, members, keepdims=0), 1.0)
    return graph.add("Div", summed, graph.add("Pow", totals, set_network.POOLING_POWER))
