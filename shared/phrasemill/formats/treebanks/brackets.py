"""A parser for bracketed trees: Penn's `(NP (DT a) (NN table))` or Harbin's `NP[a/DT table/NN]`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from phrasemill.trees.head_rules import head_child
from phrasemill.trees.leaves import PENN_ESCAPES
from phrasemill.trees.tree import BLANK, HEAD, MAX_DEPTH, ROOT, TOO_DEEP, Parse, Tree, TreeError

_TRACE = "-NONE-"
_WRAPPERS = ("", "ROOT", "TOP")
_UNESCAPED = {escape: mark for mark, escape in PENN_ESCAPES.items()} | {r"\/": "/", r"\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _UNESCAPED)))
_EAST_ASIAN = re.compile(r"[\u3040-\ud7ff]")
# `NP-SBJ-1`: a category, then function tags and indices.
_LABEL = re.compile(r"(-[A-Z]+-|.[^-=]*)(?:-([A-Za-z]+))?.*|", re.DOTALL)

_SPACES, _ATOM = r"[ \t\n]*+", r"[^ \t\n()]++"
_PENN = re.compile(
    rf"\({_SPACES}(?P<tag>{_ATOM}){_SPACES}(?P<word>{_ATOM}){_SPACES}\)"
    rf"|\({_SPACES}(?P<open>(?:{_ATOM})?)|(?P<close>\))|(?P<bare>{_ATOM})"
)
# A word may have spaces and slashes in it, and its number after its tag.
_HARBIN = re.compile(
    r"(?P<open>[^\s\[\]/]++)\[(?!/[^/])"
    r"|(?P<word>(?<![^\s\[])[\[\]]|[^\s\[\]][^\[\]\n]{0,200}?) ?/"
    r"(?P<tag>[^\s\[\]/0-9][^\s\[\]/]*+)(?:/[0-9]++)?(?=[\s\]]|$)"
    r"|(?P<close>\])|(?P<stray>[^\s\]]++)"
)


class _OpenPhrase(NamedTuple):
    """A phrase whose closing bracket has not been read yet."""

    label: str
    children: list[int]


def parse_penn(text: str) -> Parse:
    """Parse Penn brackets, dropping traces and the phrases that hold nothing else.

    `(())` is a parse that failed.
    """
    return _parse(text, _PENN.finditer(text))


def parse_harbin(text: str) -> Parse:
    """Parse Harbin brackets, in which a phrase's label comes before its bracket."""
    return _parse(text, _HARBIN.finditer(text))


def _parse(text: str, tokens: Iterator[re.Match[str]]) -> Parse:
    builder = _TreeBuilder(is_head_last=bool(_EAST_ASIAN.search(text)))
    for token in tokens:
        try:
            builder.feed(token)
        except TreeError as error:
            raise TreeError(str(error), text.count("\n", 0, token.start())) from None
    tree = builder.tree()
    sentence = " ".join(tree.words) if tree else ""
    return Parse(tree, sentence, sentence)


class _TreeBuilder:
    """A builder of one tree from its brackets and words.

    Until the words have been counted, phrase k has the node number ~k.
    """

    def __init__(self, *, is_head_last: bool) -> None:
        self._is_head_last = is_head_last
        self._has_ended = False
        self._open: list[_OpenPhrase] = []
        self._words: list[str] = []
        self._phrases = 0
        self._labels: dict[int, str] = {}
        self._roles: dict[int, str] = {}
        self._parents: dict[int, int] = {}

    def feed(self, token: re.Match[str]) -> None:
        """Consume one bracket or word."""
        kind = token.lastgroup
        if kind == "close" and not self._open:
            raise TreeError(f"a {token[0]} closes nothing; balance the brackets")
        if self._has_ended:
            reason = "more follows the tree's end; balance its brackets, or start a new line"
            raise TreeError(reason)
        if kind == "open":
            if len(self._open) >= MAX_DEPTH:
                raise TreeError(TOO_DEEP)
            self._open.append(_OpenPhrase(token["open"], []))
        elif kind == "close":
            self._close_phrase()
        elif kind == "stray":
            raise TreeError(f"{token[0][:20]!r} is not a word with its tag; write it as word/tag")
        elif kind != "bare":
            self._add_word(token["word"], token["tag"])
        elif self._open:
            self._add_word(token[0], BLANK)
        else:
            raise TreeError(f"{token[0][:20]!r} is outside any bracket; remove it")
        self._has_ended = not self._open

    def tree(self) -> Tree | None:
        """Return the finished tree, or None if it has no word."""
        if self._open or not self._has_ended:
            raise TreeError("a bracket is never closed; balance the brackets")
        if not self._words:
            return None
        nodes = [*range(len(self._words)), *(~k for k in range(self._phrases))]
        parents = [len(self._words) + ~self._parents[node] for node in nodes[:-1]]
        labels, roles = ([table[node] for node in nodes] for table in (self._labels, self._roles))
        return Tree(self._words, [*parents, ROOT], labels, roles)

    def _add_word(self, word: str, tag: str) -> None:
        if tag != _TRACE:
            self._add_node(len(self._words), tag)
            plain = _ESCAPE.sub(lambda escape: _UNESCAPED[escape[0]], word)
            self._words.append(plain.strip(" ").replace("\t", " ").replace(" ", BLANK))

    def _close_phrase(self) -> None:
        """End the innermost phrase and choose its head. Drop it if it is empty or a wrapper."""
        label, children = self._open.pop()
        if len(children) == 1 and label in _WRAPPERS:
            if self._open:
                self._open[-1].children.extend(children)
        elif children:
            node = ~self._phrases
            self._phrases += 1
            self._add_node(node, label)
            child_labels = [self._labels[child] for child in children]
            head = head_child(self._labels[node], child_labels, is_head_last=self._is_head_last)
            self._parents |= dict.fromkeys(children, node)
            self._roles[children[head]] = HEAD

    def _add_node(self, node: int, label: str) -> None:
        """Record a node's category and function tag, and attach it to the open phrase."""
        parts = _LABEL.fullmatch(label)
        assert parts
        self._labels[node] = parts[1] or BLANK
        self._roles[node] = BLANK if parts[2] in (None, HEAD) else parts[2]
        if self._open:
            self._open[-1].children.append(node)
