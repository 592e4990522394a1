"""The pairs that programs send, over HTTP or through the Redis list."""

from pydantic import BaseModel, Field, model_validator

from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair, reject_invalid
from phrasemill.formats.treebanks.notations import NOTATIONS, parse_tree
from phrasemill.formats.treebanks.parsed_pairs import attach_tree
from phrasemill.trees.tree import TreeError

MAX_UPLOAD_BYTES = 4 << 30
MAX_BODY_BYTES = 32 << 20

_TREE = f"In {NOTATIONS}. Its leaves make the sentence, if that is empty."


class PostedPair(BaseModel):
    source: str
    target: str
    source_tree: str | None = Field(default=None, description=_TREE)
    target_tree: str | None = Field(default=None, description=_TREE)

    @model_validator(mode="before")
    @classmethod
    def _has_no_links(cls, given: object) -> object:
        """Refuse links. Any other unknown field is the sender's own, and is ignored."""
        if isinstance(given, dict) and given.keys() & {"links", "alignment"}:
            raise ValueError("links cannot be posted; send a file with `ingest --aligned`")
        return given

    def to_pair(self, origin: str, line: int, options: ReadOptions) -> Pair | Reject:
        """Return the pair as a workspace stores it, or a reject if it cannot be used."""
        try:
            source, source_tree = _read_side("source", self.source, self.source_tree, options)
            target, target_tree = _read_side("target", self.target, self.target_tree, options)
        except TreeError as error:
            return reject_invalid(origin, Pair(line, self.source, self.target), str(error))
        pair = Pair(line, source, target, None, source_tree, target_tree)
        return check_pair(origin, pair, options)


class PairList(BaseModel):
    pairs: list[PostedPair]


def _read_side(
    name: str, text: str, tree: str | None, options: ReadOptions
) -> tuple[str, str | None]:
    """Return a side's sentence and its packed tree, if it has one."""
    if not tree or tree.isspace():
        return text, None
    try:
        return attach_tree(text if text.strip() else None, parse_tree(tree), options)
    except TreeError as error:
        raise TreeError(f"{name}_tree, line {error.line + 1}: {error}") from None
