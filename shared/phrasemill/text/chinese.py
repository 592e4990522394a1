"""Chinese word segmentation."""

from functools import cache

import opencc
import rjieba


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def segment(han: str) -> list[str]:
    """Cut a run of Han characters into words, each as it was written.

    jieba's dictionary is in simplified characters, so the cuts are found on a simplified copy.
    Its guessing of unknown words is off: it joins common neighbours (我要, 他是) and cuts the same
    name differently from one sentence to the next.
    """
    simplified = _simplifier().convert(han)
    if simplified == han or len(simplified) != len(han):
        return list(rjieba.cut(han, False))
    words, start = [], 0
    for word in rjieba.cut(simplified, False):
        words.append(han[start : start + len(word)])
        start += len(word)
    return words
