"""The first layers of a BERT encoder (Devlin et al. 2019) as a graph for ONNX Runtime, in int8.

The graph is built from the safetensors weights at each start, since most models have no ONNX export
and an export has all the layers. Each token is quantized by a scale of its own. ONNX Runtime's
dynamic quantization has one for the whole batch, so a sentence's vectors would depend on the other
sentences, and their cosine with the float32 vectors would be 0.993 and not 0.999.
"""

from typing import Any

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from phrasemill.encoder.model_files import WEIGHTS, ModelFiles
from phrasemill.numeric.arrays import Array

INPUT = "embeddings"

# Weights get 7 bits, since on processors without VNNI two products are summed in 16 bits.
_MAX_WEIGHT, _MAX_ACTIVATION, _ZERO_POINT = 63, 127, 128
_MIN_SCALE = 1e-12
_CONTRIB = "com.microsoft"  # The domain of ONNX Runtime's own operators.
_OPSETS, _IR_VERSION = {"": 20, _CONTRIB: 1}, 10


def inference_session(files: ModelFiles, layers: int) -> onnxruntime.InferenceSession:
    """Return a session from summed embeddings to the vectors after so many layers.

    Both have the shape (sentences, subwords, width). A run uses one thread, and threads may share
    the session.
    """
    graph = _Graph(files)
    vectors = graph.layer_norm(INPUT, "embeddings")
    for layer in range(layers):
        vectors = graph.feed_forward(graph.attention(vectors, layer), layer)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    with files.reading(WEIGHTS):
        # That fused operator takes five times as long as the two that it replaces.
        return onnxruntime.InferenceSession(
            graph.serialize(vectors), options, disabled_optimizers=["SkipLayerNormFusion"]
        )


class _Graph:
    """A graph under construction. Each method adds nodes, and returns the name of their result."""

    def __init__(self, files: ModelFiles) -> None:
        self._files = files
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def attention(self, vectors: str, layer: int) -> str:
        prefix, heads = f"encoder.layer.{layer}.attention", self._files.architecture.heads
        names = [f"{prefix}.self.{part}" for part in ("query", "key", "value")]
        quantized = self._quantize(vectors)
        projections = [self._product(quantized, name) for name in names]
        bias = np.concatenate([self._files.tensor(f"{name}.bias") for name in names])
        attended = self._node(
            "MultiHeadAttention", *projections, bias, num_heads=heads, domain=_CONTRIB
        )
        return self._residual(vectors, attended, f"{prefix}.output")

    def feed_forward(self, vectors: str, layer: int) -> str:
        name = f"encoder.layer.{layer}.intermediate.dense"
        product = self._product(self._quantize(vectors), name)
        hidden = self._node(
            "FastGelu", product, self._files.tensor(f"{name}.bias"), domain=_CONTRIB
        )
        return self._residual(vectors, hidden, f"encoder.layer.{layer}.output")

    def layer_norm(self, vectors: str, prefix: str) -> str:
        gain, bias = (self._files.tensor(f"{prefix}.LayerNorm.{x}") for x in ("weight", "bias"))
        epsilon = self._files.architecture.epsilon
        return self._node("LayerNormalization", vectors, gain, bias, epsilon=epsilon)

    def serialize(self, output: str) -> bytes:
        shape: list[str | int] = ["sentences", "subwords", self._files.architecture.width]
        inputs, outputs = (
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, shape)]
            for name in (INPUT, output)
        )
        graph = helper.make_graph(self._nodes, "encoder", inputs, outputs, self._constants)
        opsets = [helper.make_opsetid(*opset) for opset in _OPSETS.items()]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return bytes(model.SerializeToString())

    def _residual(self, vectors: str, hidden: str, prefix: str) -> str:
        """Project a sublayer's hidden vectors, add its input, and normalize."""
        product = self._product(self._quantize(hidden), f"{prefix}.dense")
        output = self._node("Add", product, self._files.tensor(f"{prefix}.dense.bias"))
        return self.layer_norm(self._node("Add", output, vectors), prefix)

    def _quantize(self, vectors: str) -> tuple[str, str]:
        """Return the vectors as bytes, and the greatest magnitude in each."""
        greatest = self._node("ReduceMax", self._node("Abs", vectors), np.array([-1]))
        scaled = self._node("Mul", vectors, self._node("Reciprocal", greatest))
        step = np.array(1 / _MAX_ACTIVATION, np.float32)
        return self._node("QuantizeLinear", scaled, step, np.array(_ZERO_POINT, np.uint8)), greatest

    def _product(self, quantized: tuple[str, str], name: str) -> str:
        """Multiply quantized vectors by a linear layer's weights, without its bias."""
        vectors, greatest = quantized
        weights = self._files.tensor(f"{name}.weight")
        scales = np.maximum(abs(weights).max(axis=1) / _MAX_WEIGHT, _MIN_SCALE)
        product = self._node(
            "MatMulIntegerToFloat",
            vectors,
            np.rint(weights / scales[:, None]).astype(np.int8).T,
            np.array(1 / _MAX_ACTIVATION, np.float32),
            scales,
            np.array(_ZERO_POINT, np.uint8),
            domain=_CONTRIB,
        )
        return self._node("Mul", product, greatest)

    def _node(self, operator: str, *inputs: str | Array, **attributes: Any) -> str:
        """Add a node, whose inputs are other nodes' results or constants."""
        names = [x if isinstance(x, str) else self._constant(x) for x in inputs]
        output = f"{operator}_{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [output], **attributes))
        return output

    def _constant(self, values: Array) -> str:
        name = f"constant_{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(values, name))
        return name
