"""Tiny encoders with random weights, and a plain implementation to compare their vectors with."""

import json
import math
from pathlib import Path

import numpy as np

WIDTH, HEADS, LAYERS, POSITIONS = 64, 4, 3, 40
SPECIAL = ["[PAD]", "[UNK]", "[CLS]", "[SEP]"]
# So `s12` is `s`, `##1` and `##2`.
VOCABULARY = [*SPECIAL, *"st[]SEP", *(f"##{c}" for c in "0123456789EP")]


def random_weights(seed=0):
    generator = np.random.default_rng(seed)
    shapes = {
        "embeddings.word_embeddings": (len(VOCABULARY), WIDTH),
        "embeddings.position_embeddings": (POSITIONS, WIDTH),
        "embeddings.token_type_embeddings": (2, WIDTH),
        "embeddings.LayerNorm": (WIDTH,),
    }
    for layer in (f"encoder.layer.{k}" for k in range(LAYERS)):
        for name in ("self.query", "self.key", "self.value", "output.dense"):
            shapes[f"{layer}.attention.{name}"] = (WIDTH, WIDTH)
        shapes[f"{layer}.intermediate.dense"] = (2 * WIDTH, WIDTH)
        shapes[f"{layer}.output.dense"] = (WIDTH, 2 * WIDTH)
        shapes[f"{layer}.attention.output.LayerNorm"] = shapes[f"{layer}.output.LayerNorm"] = (
            WIDTH,
        )
    weights = {}
    for name, shape in shapes.items():
        weights[f"{name}.weight"] = generator.normal("Norm" in name, 0.15, shape)
        if not name.endswith("_embeddings"):
            weights[f"{name}.bias"] = generator.normal(0, 0.15, shape[:1])
    return {name: values.astype(np.float32) for name, values in weights.items()}


def write_encoder(name, weights=None, **config):
    """Write an encoder's three files to a new folder, and return its absolute path."""
    from safetensors.numpy import save_file

    (folder := Path(name).absolute()).mkdir(parents=True)
    save_file(weights or random_weights(), folder / "model.safetensors")
    defaults = {
        "model_type": "bert",
        "hidden_act": "gelu",
        "hidden_size": WIDTH,
        "layer_norm_eps": 1e-12,
        "num_attention_heads": HEADS,
        "num_hidden_layers": LAYERS,
    }
    (folder / "config.json").write_text(json.dumps(defaults | config))
    (folder / "tokenizer.json").write_text(json.dumps(_tokenizer()))
    (folder / "model.safetensors").chmod(0o644)
    return folder


def _tokenizer():
    flags = dict.fromkeys(["single_word", "lstrip", "rstrip", "normalized"], False)
    return {
        "version": "1.0",
        "added_tokens": [
            {"id": k, "content": token, "special": True, **flags} for k, token in enumerate(SPECIAL)
        ],
        "normalizer": {
            "type": "BertNormalizer",
            "clean_text": True,
            "handle_chinese_chars": True,
            "strip_accents": None,
            "lowercase": False,
        },
        "pre_tokenizer": {"type": "BertPreTokenizer"},
        "post_processor": {"type": "BertProcessing", "sep": ["[SEP]", 3], "cls": ["[CLS]", 2]},
        "model": {
            "type": "WordPiece",
            "unk_token": "[UNK]",
            "continuing_subword_prefix": "##",
            "max_input_chars_per_word": 100,
            "vocab": {token: k for k, token in enumerate(VOCABULARY)},
        },
    }


def plain_vectors(weights, ids, layers, first_position=0):
    """Return the vectors of one sequence of subwords, as the paper describes them."""

    def linear(x, name):
        return x @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]

    def normalize(x, name):
        x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
        return x * weights[f"{name}.LayerNorm.weight"] + weights[f"{name}.LayerNorm.bias"]

    x = weights["embeddings.word_embeddings.weight"][ids]
    x = x + weights["embeddings.position_embeddings.weight"][first_position:][: len(ids)]
    x = normalize(x + weights["embeddings.token_type_embeddings.weight"][0], "embeddings")
    for layer in (f"encoder.layer.{k}" for k in range(layers)):
        parts = (linear(x, f"{layer}.attention.self.{p}") for p in ("query", "key", "value"))
        heads = []
        for q, k, v in zip(*(np.split(part, HEADS, axis=1) for part in parts), strict=True):
            scores = np.exp(q @ k.T / math.sqrt(WIDTH // HEADS))
            heads.append(scores / scores.sum(axis=1, keepdims=True) @ v)
        attended = linear(np.hstack(heads), f"{layer}.attention.output.dense")
        x = normalize(x + attended, f"{layer}.attention.output")
        hidden = linear(x, f"{layer}.intermediate.dense")
        hidden = hidden * (1 + np.vectorize(math.erf)(hidden / math.sqrt(2))) / 2
        x = normalize(x + linear(hidden, f"{layer}.output.dense"), f"{layer}.output")
    return x
