"""Sentences of a tiny grammar in English and Chinese, and a parser that is trained on them."""

import random

from phrasemill.trees.dependencies import NO_HEAD, Word
from tests.corpora import write

NOUNS = {"cat": "猫", "dog": "狗", "teacher": "老师", "doctor": "医生", "student": "学生"}
ADJECTIVES = {"clever": "聪明", "happy": "快乐", "young": "年轻"}
VERBS = {"sees": "看见", "likes": "喜欢", "helps": "帮助"}
CHINESE = NOUNS | ADJECTIVES | VERBS | {".": "。"}


def sentences(count):
    """Yield the parsed words of English sentences. Each noun may have an adjective."""
    generator = random.Random(0)

    def noun_phrase(start, head, relation):
        has_adjective = generator.randint(0, 1)
        adjective = Word(generator.choice(list(ADJECTIVES)), "ADJ", start + 1, "amod")
        noun = Word(generator.choice(list(NOUNS)), "NOUN", head, relation)
        return [adjective, noun] if has_adjective else [noun]

    for _ in range(count):
        *before, subject = noun_phrase(0, None, "nsubj")
        verb = len(before) + 1
        words = [*before, subject._replace(head=verb)]
        words.append(Word(generator.choice(list(VERBS)), "VERB", NO_HEAD, "root"))
        yield [*words, *noun_phrase(verb + 1, verb, "obj"), Word(".", "PUNCT", verb, "punct")]


def raw_corpus(name, count):
    """Write the sentences as untokenized Chinese-English pairs, and return the file's path."""
    forms = ([word.form for word in words] for words in sentences(count))
    return write(
        name,
        (
            ("".join(map(CHINESE.get, sentence)), " ".join(sentence[:-1]) + ".")
            for sentence in forms
        ),
    )


def in_chinese(count):
    """Return the parsed sentences with each word translated into Chinese."""
    return ([w._replace(form=CHINESE[w.form]) for w in words] for words in sentences(count))


def spacy_pipeline():
    """Train a spaCy pipeline on the English sentences, and return it."""
    import spacy
    from spacy.tokens import Doc
    from spacy.training import Example

    spacy.util.fix_random_seed(0)
    pipeline, examples = spacy.blank("en"), []
    pipeline.add_pipe("morphologizer")
    pipeline.add_pipe("parser", config={"min_action_freq": 1})
    for words in sentences(100):
        forms, tags, heads, relations = map(list, zip(*words, strict=True))
        heads = [k if head == NO_HEAD else head for k, head in enumerate(heads)]
        gold = {"pos": tags, "heads": heads, "deps": [r.replace("root", "ROOT") for r in relations]}
        examples.append(Example.from_dict(Doc(pipeline.vocab, forms), gold))
    optimizer = pipeline.initialize(lambda: examples)
    for batch in spacy.util.minibatch(examples * 3, 10):
        pipeline.update(batch, sgd=optimizer)
    return pipeline
