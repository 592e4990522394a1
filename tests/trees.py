"""Trees for tests: random ones, the papers' two examples, and ways to write them."""

import random

from hypothesis import strategies as st

from phrasemill.trees.dependencies import NO_HEAD, Word
from phrasemill.trees.leaves import PENN_ESCAPES
from tests.corpora import synthetic_pairs

# Zhang, Gao, Lu, Sun and Liu.
TABLE_ZH = (
    "S[我们/r/1 VO[想要/vg/2 NP[张/q/3 NP[VO[靠/vg/4 窗户/ng/5]的/usde/6 桌子/ng/7]]]。 /wj/8]"
)
TABLE_EN = (
    "S[We/PRP/1 VP[want to/VBP/2 VP[have/VB/3 NP[BNP[a/ART/4 table/NN/5] "
    "PP[near/IN/6 BNP[the/ART/7 window/NN/8]]]]] ./FSP/9]"
)
TABLE = (
    "我们 想要 张 靠 窗户 的 桌子 。",
    "We want_to have a table near the window .",
    "0-0 1-1 3-5 4-7 6-4 7-8",
)
# Zhang, Ren, Lu, Liang, Sun and Liu.
BILL_ZH = (
    "S[ 您 /r VP[ 能 /vz VO[BVP[ 找 /vg 开 /vq]NP[BNT[BMP[一/m 张/q]BNT[100/m 元/q]]"
    "的/usde 钞票/ng]]] 吗/y ?/wj]"
)
BILL = (
    "您 能 找 开 一 张 100 元 的 钞票 吗 ?",
    "Can you break a $ 100 bill ?",
    "0-1 1-0 2-2 3-2 4-3 6-5 9-6 11-7",
)

_FORMS = st.sampled_from(["a", "猫", "(", "1/2", "]", "#", "NULL", "é\u00a0b", "7"])


def nested(forms=_FORMS):
    """Return a strategy for trees: a word is (tag, form), and a phrase is (label, [children])."""
    word = st.tuples(st.sampled_from(["NN", "VB", ",", "PRP$"]), forms)
    labels = st.sampled_from(["NP", "VP", "S"])

    def phrase(children):
        return st.tuples(labels, st.lists(children, min_size=1, max_size=3))

    return phrase(st.recursive(word, phrase, max_leaves=4))


@st.composite
def dependencies(draw, size=None):
    """Draw any dependency tree, whose arcs may cross."""
    order = draw(st.permutations(range(size or draw(st.integers(1, 7)))))
    heads = {
        k: draw(st.sampled_from(order[:position] or [NO_HEAD])) for position, k in enumerate(order)
    }
    tags, relations = st.sampled_from(["NOUN", "VERB"]), st.sampled_from(["obj", "acl:relcl"])
    return [
        Word(draw(_FORMS), draw(tags), heads[k], "root" if k == order[0] else draw(relations))
        for k in range(len(order))
    ]


def random_heads(generator, size):
    order = generator.sample(range(size), size)
    heads = {k: generator.choice(order[:position] or [NO_HEAD]) for position, k in enumerate(order)}
    return [heads[k] for k in range(size)]


def parsed_pairs(pairs, seed=0, twins=False):
    """Yield two sentences and their parsed words, which have one tree but two orders.

    With `twins`, each sentence gets two more leaves that are the same word.
    """
    generator = random.Random(seed)
    for sentence, _ in synthetic_pairs(pairs, seed):
        forms = sentence.split()
        heads = random_heads(generator, len(forms))
        if twins and len(forms) > 1:
            heads, forms = heads + generator.sample(range(len(forms)), 2), [*forms, "twin", "twin"]
        sides = []
        for letter in "st":
            order = generator.sample(range(len(forms)), len(forms))
            positions = {k: position for position, k in enumerate(order)} | {NO_HEAD: NO_HEAD}
            sides.append(
                [
                    Word(forms[k].replace("s", letter), "NOUN", positions[heads[k]], "obj")
                    for k in order
                ]
            )
        yield *(" ".join(word.form for word in words) for words in sides), *sides


def as_conllu(words):
    return "".join(
        f"{k}\t{w.form}\t_\t{w.tag}\t_\t_\t{w.head + 1}\t{w.relation}\t_\t_\n"
        for k, w in enumerate(words, 1)
    )


def as_penn(node, gap=" "):
    label, content = node
    if isinstance(content, str):
        return f"({label} {PENN_ESCAPES.get(content, content)})"
    return f"({label}{''.join(gap + as_penn(child, gap) for child in content)})"


def as_harbin(node):
    label, content = node
    if isinstance(content, str):
        return f"{content}/{label}"
    return f"{label}[{' '.join(map(as_harbin, content))}]"


def as_nested(tree, node=-1):
    children = tree.children()[node]
    content = [as_nested(tree, child) for child in children] if children else tree.words[node]
    return tree.labels[node], content


def yields(tree):
    """Return the set of words under each node."""
    words = [{k} if k < len(tree.words) else set() for k in range(len(tree.parents))]
    for node, parent in enumerate(tree.parents[:-1]):
        words[parent] |= words[node]
    return words


def phrases(tree):
    """Return the first and last position of each node whose words are contiguous."""
    return {(min(y), max(y)) for y in yields(tree) if max(y) - min(y) + 1 == len(y)}
