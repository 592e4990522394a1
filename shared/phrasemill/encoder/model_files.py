"""The files of a pretrained encoder, in a folder or from Hugging Face, and the checks on them."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from phrasemill.errors import PhrasemillError
from phrasemill.numeric.arrays import Floats
from phrasemill.settings import NO_MODEL, RECOMMENDED_ENCODER

CONFIG, TOKENIZER, WEIGHTS = ("config.json", "tokenizer.json", "model.safetensors")
WORD_EMBEDDINGS = "embeddings.word_embeddings.weight"

_EXTRA_MODULES = ("huggingface_hub", "onnx", "onnxruntime", "safetensors", "tokenizers")
_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
# For each architecture that can be run, the row of the first position's embedding.
_FIRST_POSITIONS = {"bert": 0, "roberta": 2, "xlm-roberta": 2}
_FOLDER_REMEDY = f"Give --encoder a folder that has {CONFIG}, {TOKENIZER} and {WEIGHTS}."


class Architecture(NamedTuple):
    """The shape of an encoder, from its configuration."""

    layers: int
    heads: int
    width: int
    epsilon: float  # Of its layer normalization.
    first_position: int


class ModelFiles:
    """An encoder's configuration, tokenizer and weights. The weights are read as they are used."""

    def __init__(self, name: str, notify: Callable[[str], object] | None = None) -> None:
        """Open a folder's model or one from Hugging Face. `notify` is told of a download."""
        if not all(map(find_spec, _EXTRA_MODULES)):
            raise PhrasemillError(
                "--encoder needs an extra. Install it with: pip install 'phrasemill[encoder]'"
            )
        from safetensors import safe_open

        self.name = name
        self._paths = {CONFIG: _locate(name, CONFIG, notify)}
        with self.reading(CONFIG) as path:  # Before a large download that would be of no use.
            self.architecture = _architecture(name, json.loads(path.read_bytes()))
        self._paths |= {file: _locate(name, file, notify) for file in (TOKENIZER, WEIGHTS)}
        with self.reading(WEIGHTS) as path:
            self._weights = cast(Any, safe_open)(path, "numpy")
            self._keys = {_plain_key(key): key for key in self._weights.keys()}  # noqa: SIM118

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the subwords and the layers, which is the same however they are saved."""
        with self.reading(TOKENIZER) as path:
            vocabulary = json.loads(path.read_bytes())["model"]["vocab"]
            # Either the id of each subword, or each subword with its score, in order of id.
            is_mapping = isinstance(vocabulary, dict)
            subwords = (
                sorted(vocabulary, key=vocabulary.get) if is_mapping else [x[0] for x in vocabulary]
            )
        hasher = hashlib.sha256(json.dumps([self.architecture.heads, subwords]).encode())
        for key in sorted(key for key in self._keys if key.startswith("encoder.")):
            hasher.update(self.tensor(key).data)
        return hasher.hexdigest()[:16]

    def tensor(self, key: str) -> Floats:
        with self.reading(WEIGHTS):
            return np.ascontiguousarray(self._weights.get_tensor(self._keys[key]), np.float32)

    def rows(self, key: str, indexes: list[int]) -> Floats:
        """Return some rows of a matrix, without reading the rest."""
        with self.reading(WEIGHTS):
            matrix = self._weights.get_slice(self._keys[key])
            return np.concatenate([matrix[k : k + 1] for k in indexes], dtype=np.float32)

    @contextmanager
    def reading(self, file: str) -> Iterator[Path]:
        """Yield a file's path, and turn any error in reading it into one that names the remedy."""
        try:
            yield self._paths[file]
        except PhrasemillError:
            raise
        except Exception as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else _one_line(error)
            raise PhrasemillError(
                f"Cannot use {self._paths[file]}: {cause}. Fetch that file again, or give "
                "--encoder another model."
            ) from error


def _locate(name: str, file: str, notify: Callable[[str], object] | None) -> Path:
    """Return the path of one of a model's files."""
    if Path(name).is_dir():
        if not (path := Path(name, file)).is_file():
            raise PhrasemillError(f"The encoder's folder {name} has no {file}. {_FOLDER_REMEDY}")
        return path
    if Path(name).exists():
        raise PhrasemillError(f"The encoder {name} is a file, and not a folder. {_FOLDER_REMEDY}")
    if not _HUB_NAME.fullmatch(name):
        raise PhrasemillError(f"There is no encoder's folder {name}. {_FOLDER_REMEDY}")
    return _download(name, file, notify)


def _download(name: str, file: str, notify: Callable[[str], object] | None) -> Path:
    """Return a file from Hugging Face's cache, after a download if it is not there.

    A cached file is never refreshed, so a model stays as it was and needs no network again.
    """
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import LocalEntryNotFoundError

    try:
        with suppress(LocalEntryNotFoundError):
            return Path(hf_hub_download(name, file, local_files_only=True))
        if notify and file == WEIGHTS:
            notify(f"Downloading {name} from Hugging Face, which is needed only once.")
        return Path(hf_hub_download(name, file))
    except Exception as error:
        cause = "" if isinstance(error, LocalEntryNotFoundError) else f" ({_one_line(error)})"
        raise PhrasemillError(
            f"The encoder {name} is no folder, and its {file} cannot be had from Hugging Face"
            f"{cause}. Check the network, and the name: we recommend {RECOMMENDED_ENCODER}, and "
            f"`{NO_MODEL}` does without. With no network, give --encoder a folder that has "
            f"{CONFIG}, {TOKENIZER} and {WEIGHTS}."
        ) from error


def _architecture(name: str, config: dict[str, Any]) -> Architecture:
    """Return the shape that a configuration describes, or raise if it cannot be run."""
    kind = config.get("model_type")
    positions = config.get("position_embedding_type", "absolute")
    if kind not in _FIRST_POSITIONS or (config["hidden_act"], positions) != ("gelu", "absolute"):
        raise PhrasemillError(
            f"The encoder {name} is not a plain BERT or XLM-RoBERTa (its type is {kind}). Give "
            "--encoder a multilingual model of one of those kinds."
        )
    return Architecture(
        layers=int(config["num_hidden_layers"]),
        heads=int(config["num_attention_heads"]),
        width=int(config["hidden_size"]),
        epsilon=float(config["layer_norm_eps"]),
        first_position=_FIRST_POSITIONS[kind],
    )


def _plain_key(key: str) -> str:
    """Return a tensor's name without the prefix of its architecture, and without older names."""
    key = key.removeprefix("bert.").removeprefix("roberta.")
    return key.replace(".gamma", ".weight").replace(".beta", ".bias")


def _one_line(error: Exception) -> str:
    """Return the first sentence of a library's error."""
    return re.split(r"\.\s|\n", str(error).strip())[0].rstrip(".") or type(error).__name__
