"""The removal of the differences that do not change a word, by the rules of its language.

There are two degrees. A phrase table is printed, so `table_form` gives a spelling that is still
right. `fold` gives a key, which also ignores differences that can be seen, such as a final sigma.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from phrasemill.languages import base_language
from phrasemill.settings import TOKENIZER_VERSION, Settings
from phrasemill.text.placeholders import PLACEHOLDER
from phrasemill.text.sentences import JOINER, SYLLABLE_DOTS, TO_ASCII, fold_text

_WITH_DOTLESS_I = frozenset({"tr", "az", "crh", "gag"})
_ZWNJ, _ZWJ, _TATWEEL = "\u200c", "\u200d", "ـ"
# No key has these. The last are Armenian's stress, exclamation and question marks.
IGNORED_MARKS = _ZWNJ + _ZWJ + _TATWEEL + SYLLABLE_DOTS + "՛՜՞"

# Each language's own letter, in place of one that looks the same.
_LOOK_ALIKES: dict[str, dict[str, str]] = {
    **{
        code: {"ك": "ک", "ي": "ی", "ى": "ی", "ۀ": "هٔ"} for code in ("fa", "pes", "ur", "ckb", "azb")
    },
    **{code: {"ک": "ك", "ی": "ي"} for code in ("ar", "arb", "arz", "ary", "apc")},
    "ps": {"ك": "ک"},  # Pashto and Uyghur tell the kinds of yeh apart.
    "ug": {"ک": "ك"},
    "ro": {"ş": "ș", "ţ": "ț"},
    "ca": {"ŀ": "l·", "‧": "·", "∙": "·", "l.l": "l·l", "l•l": "l·l"},
    **{code: {"״": '"', "”": '"', "׳": "'", "־": "-"} for code in ("he", "yi")},
    **{code: dict.fromkeys("ʼʻ‘`´", "'") for code in ("uk", "be", "uz")},
    # A chillu is one letter, which older text writes with a joiner.
    "ml": {f"{base}\u0d4d{_ZWJ}": chillu for base, chillu in zip("ണനരലളക", "ൺൻർൽൾൿ", strict=True)},
}
_UZBEK_LETTER = re.compile(r"(?<=[og])'")  # It is the mark of oʻ and gʻ.
_PRESENTATION_FORMS = "\ufb00-\ufb17\ufb50-\ufdfb\ufe70-\ufefc"  # Ligatures, and Arabic's forms.
_PRESENTATION_FORM = re.compile(f"[{_PRESENTATION_FORMS}]")

# A table keeps a joiner where a word is misspelt without it.
_NEEDED_JOINER = "|".join(
    [
        f"(?<=[ئبت-خس-غف-هىيپچڤکگھہیێ]{_ZWNJ})(?=[ء-ۿ])",  # After a Persian letter that joins.
        f"(?<=[\u0c4d\u0ccd\u0d4d]{_ZWNJ})(?=\\w)",  # Telugu, Kannada and Malayalam.
        f"(?<=[\u0dca\u09b0]{_ZWJ})|(?<=\u0930\u094d{_ZWJ})",  # Sinhala, Bengali and Marathi.
        f"(?<={_ZWJ})(?=[\u2600-\u2bff\U0001f000-\U0001faff])",  # Emoji.
    ]
)
# A mark that starts a token stays, so that no token becomes empty.
_UNSPELT_MARKS = _ZWNJ + _ZWJ + _TATWEEL + SYLLABLE_DOTS
_UNSPELT_MARK = re.compile(f"[{_UNSPELT_MARKS}](?<=[^ \n].)(?!{_NEEDED_JOINER})")
_PLACEHOLDER = re.compile(f"({PLACEHOLDER})")
_RARE_CHARACTER = re.compile(f"[%${{{_PRESENTATION_FORMS}{_UNSPELT_MARKS}]")
_KEY_LETTERS = {chr(variant): chr(plain) for variant, plain in TO_ASCII.items()}
_KEY_LETTERS |= dict.fromkeys(IGNORED_MARKS, "")
_KEY_VARIANT = re.compile(f"[{''.join(_KEY_LETTERS)}]")


class Folding(NamedTuple):
    """A language's rules of case and spelling, as a version of the tokenizer has them."""

    language: str = "und"  # Without its variant.
    version: int = TOKENIZER_VERSION

    @classmethod
    def by_side(cls, settings: Settings) -> tuple["Folding", "Folding"]:
        source, target = (cls(base_language(code), settings.tokenizer) for code in settings.pair)
        return source, target

    def lower(self, text: str) -> str:
        """Return text in lower case."""
        if self.language in _WITH_DOTLESS_I:
            text = text.replace("I", "ı")
        return text.replace("İ", "i").lower()

    def capitalize(self, word: str) -> str:
        """Return a word with its first letter in upper case."""
        if self.language in _WITH_DOTLESS_I and word.startswith("i"):
            return f"İ{word[1:]}"
        if self.language == "nl" and word.startswith("ij"):
            return f"IJ{word[2:]}"
        return word[:1].title() + word[1:]

    def table_form(self, sentence: str, *, tokenized: bool = False) -> str:
        """Return the tokens as the phrase table has them, with a space between each two.

        Unless the user's input was `tokenized` already, they are in lower case but for
        placeholders, and have one of each set of letters that look alike.
        """
        if tokenized:
            return sentence
        text = sentence.replace(JOINER, " ").replace("’", "'")
        if self.version == 1:
            return text.casefold()
        is_plain = not _RARE_CHARACTER.search(text)  # As most text is, which is then spared work.
        if is_plain and self.language not in _LOOK_ALIKES:
            return self.lower(text)
        parts = _PLACEHOLDER.split(text)
        parts[::2] = map(self.lower, parts[::2])
        text = self._standard_letters("".join(parts))
        if self.language == "uz":
            text = _UZBEK_LETTER.sub("ʻ", text)
        return _UNSPELT_MARK.sub("", text)

    def fold(self, text: str) -> str:
        """Return text as a key. It has as many tokens, though some may be empty."""
        if self.version == 1:
            return fold_text(text)
        text = self._standard_letters(self.lower(text))
        if text.isascii():
            return text
        text = casefold_but_sharp_s(text)
        for variant in set(_KEY_VARIANT.findall(text)):  # Many times as fast as `translate`.
            text = text.replace(variant, _KEY_LETTERS[variant])
        return text

    def _standard_letters(self, text: str) -> str:
        """Replace ligatures, presentation forms and look-alikes by the language's own letters."""
        if not text.isascii():
            text = _PRESENTATION_FORM.sub(_plain_letters, text)
        for variant, standard in _LOOK_ALIKES.get(self.language, {}).items():
            text = text.replace(variant, standard)
        return text


Foldings = tuple[Folding, Folding]  # The source's and the target's.
ANY_LANGUAGE = Folding()


def casefold_but_sharp_s(text: str) -> str:
    """Fold case as Unicode does, but keep ß, since Maße is not Masse."""
    return "ß".join(part.casefold() for part in text.split("ß"))


def table_forms(settings: Settings) -> list[Callable[[str], str]]:
    """Return, for each side, the function that spells a sentence as the workspace's table does."""
    foldings = Folding.by_side(settings)
    return [partial(folding.table_form, tokenized=settings.tokenized) for folding in foldings]


def _plain_letters(form: re.Match[str]) -> str:
    """Return the letters of a ligature or a presentation form, unless they are several words."""
    letters = unicodedata.normalize("NFKC", form[0])
    return form[0] if " " in letters else letters
