"""Chinese word segmentation."""

from functools import cache, lru_cache

import opencc
import rjieba

_IDIOM, _SET_PHRASE = "i", "l"  # Two of jieba's tags.
_PRONOUNS = frozenset("我你您他她")


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def simplified(text: str) -> str:
    return str(_simplifier().convert(text))


def segment(han: str) -> list[str]:
    """Cut a run of Han characters into words, each as it was written.

    jieba's dictionary is in simplified characters, so the cuts are found on a simplified copy.
    Its guessing of unknown words is off: it joins common neighbours (我要, 他是), and costs a
    point of error rate on news.
    """
    copy = simplified(han)
    words, start = [], 0
    for word in rjieba.cut(copy if len(copy) == len(han) else han, False):
        for part in _parts(word) if len(word) > 2 else (word,):
            words.append(han[start : start + len(part)])
            start += len(part)
    return words


@lru_cache(1 << 16)
def _parts(word: str) -> tuple[str, ...]:
    """jieba lists compounds (人工智能) and short clauses (我爱你) whose parts are translated one by
    one. Cutting those gains 3 points of error rate on news.

    A compound is never cut down to a single character: 生成/器 would make 生成 mean "generator".
    """
    if len(word) < 3 or (tag := rjieba.tag(word, False)[0][1]) == _IDIOM:
        return (word,)
    cuts = range(len(word) - 1, 0, -1)
    ways = [[*rjieba.cut(word[:k], False), *rjieba.cut(word[k:], False)] for k in cuts]
    if tag != _SET_PHRASE or _PRONOUNS.isdisjoint(word):
        ways = [way for way in ways if min(map(len, way)) > 1]
    if not ways:
        return (word,)
    return tuple(part for piece in min(ways, key=len) for part in _parts(piece))
