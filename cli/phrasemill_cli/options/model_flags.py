"""The flags that give each side a segmenter and a tagger of names."""

from pathlib import Path
from typing import Annotated

from phrasemill_cli.options.expansion import Group
from phrasemill_cli.options.flags import setting

SEGMENTER_HELP = (
    "A trained segmenter, a katakana lexicon, or a list of words to keep whole. It may be repeated."
)
_SAME = "The same for the target."


def _models(
    source_segmenter: Annotated[
        list[Path] | None, setting("--source-segmenter FILE", SEGMENTER_HELP, is_list=True)
    ] = None,
    target_segmenter: Annotated[
        list[Path] | None, setting("--target-segmenter FILE", _SAME, is_list=True)
    ] = None,
    source_ner: Annotated[
        Path | None, setting("--source-ner FILE", "A tagger of names, from `train ner`.")
    ] = None,
    target_ner: Annotated[Path | None, setting("--target-ner FILE", _SAME)] = None,
) -> dict[str, list[Path]]:
    """Return the files that were given, by their fields of `TokenizerModels`."""
    segmenters = {"source_segmenter": source_segmenter, "target_segmenter": target_segmenter}
    taggers = {"source_ner": source_ner, "target_ner": target_ner}
    given = {name: paths for name, paths in segmenters.items() if paths}
    return given | {name: [path] for name, path in taggers.items() if path}


Models = Annotated[dict[str, list[Path]], Group(_models)]
