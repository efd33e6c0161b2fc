"""The learned look's blocks of DINOv2-small as an ONNX model, from the checkpoint that the build fetched."""

import json
import os
from pathlib import Path

import cv2
import numpy as np
import onnx
from numpy.typing import NDArray

SIDE, PATCH, WIDTH, HEADS, BLOCKS = 224, 14, 384, 6, 9
GRID, TRAINED_GRID = SIDE // PATCH, 37
TOKENS = GRID * GRID + 1
TAPS = (6, BLOCKS)

Floats = NDArray[np.float32]


def checkpoint() -> dict[str, Floats]:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "limbus/models"
    content = (Path(os.environ.get("LIMBUS_MODELS_DIR") or cache) / "dinov2-small.safetensors").read_bytes()
    start = 8 + int.from_bytes(content[:8], "little")
    tensors = {name: entry for name, entry in json.loads(content[8:start]).items() if "shape" in entry}
    return {
        name: np.frombuffer(
            content, np.float32, int(np.prod(entry["shape"])), start + entry["data_offsets"][0]
        ).reshape(entry["shape"])
        for name, entry in tensors.items()
    }


class Graph:
    def __init__(self) -> None:
        self.weights = checkpoint()
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def apply(self, operator: str, *inputs: str | Floats | list[int], **attributes: float | list[int]) -> str:
        names = []
        for value in inputs:
            if not isinstance(value, str):
                self.constants.append(onnx.numpy_helper.from_array(np.array(value), f"c{len(self.constants)}"))
            names.append(value if isinstance(value, str) else self.constants[-1].name)
        output = f"t{len(self.nodes)}"
        self.nodes.append(onnx.helper.make_node(operator, names, [output], **attributes))  # type: ignore[arg-type]
        return output

    def layer(self, name: str) -> tuple[Floats, Floats]:
        return self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]

    def linear(self, tokens: str, name: str, gain: Floats | float = 1.0) -> str:
        weights, bias = self.layer(name)
        product = self.apply("MatMul", tokens, (weights.T * gain).astype(np.float32))
        return self.apply("Add", product, (bias * gain).astype(np.float32))

    def norm(self, tokens: str, name: str) -> str:
        return self.apply("LayerNormalization", tokens, *self.layer(name), epsilon=1e-6)

    def embed(self, pixels: str) -> str:
        patches = self.apply("Conv", pixels, *self.layer("embeddings.patch_embeddings.projection"), strides=[PATCH] * 2)
        patches = self.apply("Transpose", self.apply("Reshape", patches, [WIDTH, GRID * GRID]), perm=[1, 0])
        trained = self.weights["embeddings.position_embeddings"][0]
        grid = cv2.resize(
            trained[1:].reshape(TRAINED_GRID, TRAINED_GRID, WIDTH), (GRID, GRID), interpolation=cv2.INTER_CUBIC
        )
        placed = self.apply("Add", patches, grid.reshape(-1, WIDTH).astype(np.float32))
        return self.apply("Concat", placed, self.weights["embeddings.cls_token"][0] + trained[:1], axis=0)

    def block(self, tokens: str, name: str) -> str:
        normal = self.norm(tokens, f"{name}.norm1")

        def heads(part: str, order: list[int], gain: float = 1.0) -> str:
            whole = self.linear(normal, f"{name}.attention.attention.{part}", gain)
            return self.apply("Transpose", self.apply("Reshape", whole, [TOKENS, HEADS, -1]), perm=order)

        scores = self.apply("MatMul", heads("query", [1, 0, 2], (WIDTH / HEADS) ** -0.5), heads("key", [1, 2, 0]))
        answers = self.apply("MatMul", self.apply("Softmax", scores), heads("value", [1, 0, 2]))
        answers = self.apply("Reshape", self.apply("Transpose", answers, perm=[1, 0, 2]), [TOKENS, WIDTH])
        gains = [self.weights[f"{name}.layer_scale{nth}.lambda1"] for nth in (1, 2)]
        tokens = self.apply("Add", tokens, self.linear(answers, f"{name}.attention.output.dense", gains[0]))
        hidden = self.apply("Gelu", self.linear(self.norm(tokens, f"{name}.norm2"), f"{name}.mlp.fc1"))
        return self.apply("Add", tokens, self.linear(hidden, f"{name}.mlp.fc2", gains[1]))


def model() -> onnx.ModelProto:
    """Takes `pixels`, normalized and channel by channel, and gives the tokens after each tap."""
    graph, outputs = Graph(), []
    tokens = graph.embed("pixels")
    for block in range(BLOCKS):
        tokens = graph.block(tokens, f"encoder.layer.{block}")
        if block + 1 in TAPS:
            outputs.append(graph.norm(tokens, "layernorm"))

    def floats(name: str, shape: list[int]) -> onnx.ValueInfoProto:
        return onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)

    ends = [floats("pixels", [1, 3, SIDE, SIDE])], [floats(name, [TOKENS, WIDTH]) for name in outputs]
    whole = onnx.helper.make_graph(graph.nodes, "look", *ends, graph.constants)
    return onnx.helper.make_model(whole, opset_imports=[onnx.helper.make_opsetid("", 20)])
