"""A made-up language without spaces, whose words, names and translations are known."""

import random
from functools import cache
from pathlib import Path

from phrasemill.text.names import training as names_training
from phrasemill.text.names.spans import Name, NamedSentence
from phrasemill.text.segmentation import training as segmenter_training
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.model import TaggerOptions

HAN = "山水火木金土日月风云雨雪花草鱼鸟牛马羊车船书笔纸茶米酒灯门窗桥路田林河海石沙星光"
THAI = "กขคงจฉชซญดตถทนบปผฝพฟมยรลวสหอฮ"
PEOPLE = {"赵阿布": "Zhao Abu", "钱伊莎": "Qian Yisha", "孙卡洛": "Sun Kaluo", "李娜拉": "Li Nala"}
PLACES = {"巴兹尔": "Basel", "乌普萨": "Upsala", "塔林": "Tallinn"}
BANK = "银行"

_LOAN_WORDS = {"タイトル": "title", "バー": "bar", "タイトルバー": "title bar", "ワーク": "work"}
_LOAN_WORDS |= {"フレーム": "frame", "フレームワーク": "framework"}
KATAKANA_PAIRS = [
    (f"{word}{verb}。", f"The {english} {translation}.")
    for word, english in _LOAN_WORDS.items()
    for verb, translation in zip("が来去落消", ("is", "came", "left", "fell", "went"), strict=True)
]


def vocabulary(letters=HAN, size=60):
    generator = random.Random(0)
    words = ("".join(generator.choices(letters, k=generator.randint(2, 3))) for _ in range(size))
    return list(dict.fromkeys(words))


def sentences(count, letters=HAN, seed=1):
    """Return sentences as lists of words. Some have a date, in full-width digits."""
    generator, words = random.Random(seed), vocabulary(letters)
    dates = [f"{year}{letters[0]}" for year in ("１９９８", "２００１", "１８４０")]
    return [[*generator.sample(words + dates, generator.randint(3, 8)), "。"] for _ in range(count)]


def named_pairs(count, seed=1):
    """Yield a sentence with its names, and its translation. Each place also names a bank."""
    generator, words = random.Random(seed), vocabulary()
    for _ in range(count):
        person, place = generator.choice(list(PEOPLE)), generator.choice(list(PLACES))
        items = [(word, f"w{words.index(word)}x", None) for word in generator.sample(words, 3)]
        bank = f"{place}{BANK}", f"{PLACES[place]} Bank", "ORG"
        choices = [(person, PEOPLE[person], "PER"), (place, PLACES[place], "LOC"), bank]
        items.insert(generator.randint(1, 3), generator.choice(choices))
        text, names = "", []
        for word, _, label in items:
            names += [Name(len(text), len(text + word), label)] if label else []
            text += word
        yield NamedSentence(f"{text}。", names), " ".join(item[1] for item in items) + "."


def named_sentences(count, seed=1):
    return [sentence for sentence, _ in named_pairs(count, seed)]


def write_names(name, named):
    """Write sentences with a character and its BIO tag on each line."""
    lines = []
    for text, names in named:
        tags = ["O"] * len(text)
        for start, end, label in names:
            tags[start:end] = [f"B-{label}", *[f"I-{label}"] * (end - start - 1)]
        lines += [*map("\t".join, zip(text, tags, strict=True)), ""]
    Path(name).write_text("\n".join(lines), "utf-8")
    return Path(name)


def options(letters=HAN, features=TaggerFeatures.DEFAULT, *, has_rules=False):
    return TaggerOptions(features, "", " ".join(vocabulary(letters)), letters == HAN, has_rules)


@cache
def segmenter(letters=HAN, features=TaggerFeatures.DEFAULT):
    """Return the file of a segmenter for the language."""
    text = sentences(300, letters)
    return segmenter_training.train(text, options(letters, features), 5, int).to_bytes()


@cache
def tagger(features=TaggerFeatures.DEFAULT):
    """Return the file of a tagger for the language's names."""
    return names_training.train(named_sentences(300), options(HAN, features), 5, int).to_bytes()
