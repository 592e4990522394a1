"""The English words that a katakana word sounds like.

Katakana spells a borrowed word's sounds, so each sound or short sequence of them is matched with
the ways in which English spells it.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

# For each sound: its usual spellings, and after a bar the rarer ones. S is sh, C is ch, T is ts, N
# is the syllabic n, Q doubles a consonant, and ~ lengthens a vowel. A spelling of _ is silent.
_SPELLINGS = """
    k: k c ck q cc | ch kh kk que cq;  g: g gg | gu gh gue;  s: s ss c | th sc z ps st
    z: z s | zz th ss x;  t: t tt | th ed bt pt d;  d: d dd | ed t;  n: n nn | kn gn mn
    h: h | wh f;  f: f ff ph | gh h wh;  b: b bb v;  v: v | w;  p: p pp;  m: m mm | mb mn
    r: r l rr ll | wr rh;  w: w wh u | o _;  y: y | i j _;  N: n m | ng nn mm gn mn;  Q: _
    S: sh s ss c ti ci si ssi shi | ch th sch sci sc ps;  j: j g dg gi si | s d z di dj gg th
    C: ch tch t ti | c cz th tt;  T: ts t | tz z tes ds;  zu: ds | des
    kus: x xc;  kis: x xc;  kuS: xi x;  kiS: x;  guz: x xh;  kiz: x xh;  guj: x;  ky: c k q | ch
    Si: sh;  Ci: ch tch;  ji: ge dge;  ki: | k c;  to: t tt | th ed bt;  do: d dd ed;  gy: g
    a: a u | o e er ar or ur ou ia ah ir ure io i;  i: i y e | ee ie ey a ui u ea ai ay
    u: _ u | oo o ou;  e: e | ea a ai ie ay ae ue i;  o: o | a au ou oh
    a~: ar er or ur ir ure our ear | a re ah al eur err irr aa o urr oar
    i~: ee ea e y ie ey | i ei is ay;  u~: oo u ew ue ou | o ui eu wo oe ough iew eau
    e~: a ai ay | ei ey ea e eigh et er;  ei: a ai ay ei ey | ea eigh
    o~: o oa ow or au aw | a al oo oor our ough augh ou oe ar oh eau oar;  ou: o ow oa
    ai: i y igh | ie ui uy ey eye ei ye is;  au: ou ow;  ia: ear eer ere ier | e ir ya
    ea: air are ear ere | a ar;  oa: ore oor our oar | or;  ua: ure our;  aia: ire | ir
    awa~: our ower;  aiya: ire | ia;  iya: ear ia ier;  yu: u | eu;  yu~: u ew ue | eu eau iew
    yua: ure;  ya: a | u;  wa: o ua;  wa~: wor;  ui: wi wee we whi;  ue: we whe;  ue~: wa way
    uei: wa way wai;  ~: | _
"""
# The kana whose Unicode names do not give their sounds.
_SOUNDS = {"シ": "Si", "チ": "Ci", "ツ": "Tu", "ジ": "ji", "ヂ": "ji", "ヅ": "zu", "フ": "fu"}
_SOUNDS |= {"ー": "~", "ン": "N", "ッ": "Q"}
_SMALL = "'"  # Marks a small kana's sound, which replaces the vowel before it.
_SILENT = "e"
MAX_COST = 3  # The number of rare spellings that a match may have.
_LONGEST = 4  # Sounds in a rule.

# A sound's spellings, each with its cost.
Spellings = dict[str, list[tuple[str, int]]]


@cache
def _spellings() -> Spellings:
    table: Spellings = {}
    for rule in filter(str.strip, re.split("[;\n]", _SPELLINGS)):
        sound, _, lists = rule.strip().partition(": ")
        for cost, words in enumerate(lists.split("|")):
            table.setdefault(sound, []).extend((w.strip("_"), cost) for w in words.split())
    return table


@cache
def _syllable(kana: str) -> str:
    *_, size, name = unicodedata.name(kana).split()
    return _SOUNDS.get(kana) or _SMALL * (size == "SMALL") + name.lower()


def romanize(word: str) -> str:
    """Return the sounds of a word in katakana."""
    text = "".join(map(_syllable, word))
    text = re.sub(f"(?<![bdfhjmnprstvzyCST])u{_SMALL}(?=[aieo])", "w", text)
    return re.sub(f"(?<=[CSj])i{_SMALL}y|[aiueo]?{_SMALL}", "", text)


class SoundMatcher:
    """Finds, among some English words, those that a katakana word could spell."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = set(words)
        self._prefixes = {word[:size] for word in self._words for size in range(len(word) + 1)}
        self._states: dict[str, dict[str, int]] = {"": {"": 0}}

    def matches(self, word: str) -> dict[str, int]:
        """Return the English words that it sounds like, each with its number of rare spellings."""
        sounds = romanize(word)
        states = dict(self._spelt(sounds))
        if len(word) > 3 and sounds[-1] in "ai":  # Technical writing drops a last long mark.
            for text, cost in self._spelt(f"{sounds}~").items():
                states[text] = min(cost, states.get(text, cost))
        return {text: cost for text, cost in states.items() if text in self._words}

    def _spelt(self, sounds: str) -> dict[str, int]:
        """Return the starts of English words that spell some sounds, with their least costs."""
        if (known := self._states.get(sounds)) is not None:
            return known
        states: dict[str, int] = {}
        for size in range(1, min(_LONGEST, len(sounds)) + 1):
            if spellings := _spellings().get(sounds[-size:]):
                for start, cost in self._spelt(sounds[:-size]).items():
                    for letters, extra in spellings:
                        if (text := start + letters) in self._prefixes:
                            states[text] = min(cost + extra, states.get(text, MAX_COST + 1))
        for text, cost in list(states.items()):
            if text[-1:] not in "aeiou" and text + _SILENT in self._prefixes:
                states[text + _SILENT] = min(cost, states.get(text + _SILENT, cost))
        self._states[sounds] = {text: cost for text, cost in states.items() if cost <= MAX_COST}
        return self._states[sounds]
