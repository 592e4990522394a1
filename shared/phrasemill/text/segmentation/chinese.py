"""Chinese word segmentation."""

from functools import cache, lru_cache

import opencc
import rjieba

_IDIOM, _SET_PHRASE = "i", "l"  # Two of jieba's tags.
_PRONOUNS = frozenset("我你您他她")


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def simplify(text: str) -> str:
    """Convert traditional characters to simplified ones."""
    return str(_simplifier().convert(text))


def segment(han: str) -> list[str]:
    """Split a run of Han characters into words, each as it was written.

    jieba's dictionary is in simplified characters, so the boundaries are found on a simplified
    copy. Its guessing of unknown words is off: it joins common neighbours (我要, 他是), and costs a
    point of error rate on news.
    """
    copy = simplify(han)
    words, start = [], 0
    for word in rjieba.cut(copy if len(copy) == len(han) else han, False):
        for part in _subwords(word) if len(word) > 2 else (word,):
            words.append(han[start : start + len(part)])
            start += len(part)
    return words


@lru_cache(1 << 16)
def _subwords(word: str) -> tuple[str, ...]:
    """Split one of jieba's words into the parts that are translated one by one.

    jieba lists compounds (人工智能) and short clauses (我爱你) as words. Splitting those gains
    3 points of error rate on news. A compound is never split down to a single
    character: 生成/器 would make 生成 mean "generator".
    """
    if len(word) < 3 or (tag := rjieba.tag(word, False)[0][1]) == _IDIOM:
        return (word,)
    points = range(len(word) - 1, 0, -1)
    splits = [[*rjieba.cut(word[:k], False), *rjieba.cut(word[k:], False)] for k in points]
    if tag != _SET_PHRASE or _PRONOUNS.isdisjoint(word):
        splits = [split for split in splits if min(map(len, split)) > 1]
    if not splits:
        return (word,)
    return tuple(part for piece in min(splits, key=len) for part in _subwords(piece))
