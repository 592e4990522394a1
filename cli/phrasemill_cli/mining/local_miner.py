"""Loads what the miner is to know, and runs it on this process's threads."""

from collections.abc import Iterator, Sequence

from phrasemill.api.documents.alignments import Alignments
from phrasemill.api.documents.pairing import with_progress
from phrasemill.api.reporter import Reporter
from phrasemill.errors import UsageError
from phrasemill.formats.documents.collection import DocumentGroup
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair, base_language
from phrasemill.numeric.kernel_cache import on_first_compile
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.system.cores import cores
from phrasemill.system.memory import local_threads
from phrasemill.system.threads import ordered_map
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.tokenizer import tokenizer
from phrasemill_aligner.standalone.model_loading import load_model
from phrasemill_cli.display.terminal import COMPILING_NOTE, notify
from phrasemill_cli.options.mining_flags import KnowledgeSpec
from phrasemill_miner.document_pairing import align_group
from phrasemill_miner.embeddings import sentence_encoder
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge


def load_knowledge(spec: KnowledgeSpec) -> PriorKnowledge:
    """Read any model and dictionaries. Raise if the model is for other languages."""
    model = load_model(spec.model) if spec.model else None
    trained = model.settings.pair if model else UNKNOWN_PAIR
    pair: LanguagePair = spec.config.settings.get("pair", trained)
    if pair == UNKNOWN_PAIR:
        raise UsageError("Name the languages, the source's first, as in --pair zh-en.")
    if trained != UNKNOWN_PAIR:
        if sorted(map(base_language, trained)) != sorted(map(base_language, pair)):
            raise UsageError(
                f"{spec.model} is a model of {trained}, and not of {pair}. Give another."
            )
        for language in pair:
            tokenizer(language)  # The model's words are those of any segmenter, so that is needed.
    dictionaries = spec.config.read_dictionaries(pair, notify)
    return PriorKnowledge(pair, model, Dictionary.merge(dictionaries.values()))


def prepare_process() -> None:
    keep_freed_memory()
    on_first_compile(lambda: notify(COMPILING_NOTE))


class LocalMiner:
    """Aligns documents, several at a time."""

    def __init__(
        self,
        knowledge: PriorKnowledge,
        encoder: str = "",
        reporter: Reporter | None = None,
    ) -> None:
        prepare_process()
        self._knowledge = knowledge
        self._encoder = sentence_encoder(encoder, notify) if encoder else None
        self._reporter = reporter or Reporter()

    def align_groups(self, groups: Sequence[DocumentGroup]) -> Iterator[Alignments]:
        threads = max(min(local_threads(), len(groups)), 1)

        def align(group: DocumentGroup) -> Alignments:
            return align_group(
                *group.documents, self._knowledge, self._encoder, max(cores() // threads, 1)
            )

        return with_progress(ordered_map(align, groups, threads), groups, self._reporter)
