"""The separation of Korean particles from the nouns that they are written onto.

A particle is cut off if its form agrees with the syllable before it, and if the noun and the
particle together are likelier than the whole as one word. So 공항이 is cut, and 고양이 and 결과
are not. The frequencies are those of `wordfreq`, whose Korean list is of morphemes.
"""

from collections.abc import Iterator
from functools import lru_cache

from phrasemill.text.word_frequency import frequencies

# These follow a final consonant, these a vowel, and these either.
_AFTER_CONSONANT = "이 은 을 과 으로 으로서 으로써 이나 이란 이랑 이라고 이라는 이에요 이었다"
_AFTER_VOWEL = "가 는 를 와 로 로서 로써 나 란 랑 라고 라는 예요 였다"
_AFTER_EITHER = (
    "의 에 에서 에게 에게서 께 께서 한테 도 만 부터 까지 보다 처럼 마다 조차 밖에 들 "
    "이다 이고 이며 이면 입니다 입니까"
)
_ALLOWS_CONSONANT = frozenset(f"{_AFTER_CONSONANT} {_AFTER_EITHER}".split())
_ALLOWS_VOWEL = frozenset(f"{_AFTER_VOWEL} {_AFTER_EITHER}".split())
_PARTICLES = _ALLOWS_CONSONANT | _ALLOWS_VOWEL
# Only these take another particle after them, as in 학교에서는.
_INNER_PARTICLES = frozenset(
    {"에", "에서", "에게", "으로", "로", "과", "와", "만", "부터", "까지", "보다", "들"}
)
# Technical nouns that the list lacks, and that would be read as another noun with a particle.
_NOUNS = (
    "투명도",
    "민감도",
    "정확도",
    "정밀도",
    "선명도",
    "중요도",
    "복잡도",
    "재정의",
    "마이크로",
)
_MAX_PARTICLE_LENGTH, _MAX_PARTICLES = 3, 3

# A syllable's code is that of 가, plus a multiple of 28, plus the number of its final consonant.
_FIRST_SYLLABLE, _FINALS, _FINAL_RIEUL = ord("가"), 28, 8
# The list ends at one in a million. A word that is not in it gets this much for each syllable.
_UNLISTED_SYLLABLE = 1e-4
_UNLISTED_PARTICLE = 1e-3  # Such as 입니다, which the list has in two parts.
_MAX_WORD_LENGTH = 30  # A longer run has lost its spaces, and is left whole.


def segment(text: str) -> list[str]:
    """Return a run of Hangul as its noun and then its particles, or else whole."""
    return [text] if len(text) > _MAX_WORD_LENGTH else list(_likeliest_split(text))


def is_particle_of(before: str, token: str) -> bool:
    """Return whether a token is a particle that `segment` would have cut from the one before."""
    if token not in _PARTICLES or not (before[-1].isalnum() or before[-1] in ")}%"):
        return False
    return not "가" <= before[-1] <= "힣" or _agrees(before[-1], token)


@lru_cache(100_000)
def _likeliest_split(word: str) -> tuple[str, ...]:
    # A particle alone follows a number, a placeholder or a word in Latin letters.
    if word in _PARTICLES or word.endswith(_NOUNS):
        return (word,)
    return max(_splits(word, _PARTICLES, _MAX_PARTICLES), key=_probability)


def _splits(word: str, allowed: frozenset[str], depth: int) -> Iterator[tuple[str, ...]]:
    """Yield the word, and each way to cut up to `depth` particles from its end."""
    yield (word,)
    for length in range(1, min(_MAX_PARTICLE_LENGTH + 1, len(word)) if depth else 0):
        stem, particle = word[:-length], word[-length:]
        if particle in allowed and _agrees(stem[-1], particle):
            for parts in _splits(stem, _INNER_PARTICLES, depth - 1):
                yield (*parts, particle)


def _agrees(syllable: str, particle: str) -> bool:
    """Return whether a particle has the form that it takes after this syllable."""
    final = (ord(syllable) - _FIRST_SYLLABLE) % _FINALS
    if final == _FINAL_RIEUL and particle.startswith(("로", "으로")):
        return particle.startswith("로")
    return particle in (_ALLOWS_CONSONANT if final else _ALLOWS_VOWEL)


def _probability(parts: tuple[str, ...]) -> float:
    probability = _noun_probability(parts[0])
    for particle in parts[1:]:
        probability *= frequencies("ko").get(particle, _UNLISTED_PARTICLE)
    return probability


def _noun_probability(noun: str) -> float:
    """Return a noun's frequency. One that is not listed may be a compound that ends in one."""
    listed = frequencies("ko")
    if noun in listed:
        return listed[noun]
    compounds = (
        listed.get(noun[:k], _UNLISTED_SYLLABLE**k) * listed.get(noun[k:], 0)
        for k in range(1, len(noun) - 1)
        if noun[k:] not in _PARTICLES
    )
    return max([_UNLISTED_SYLLABLE ** max(len(noun), 2), *compounds])
