"""The `match` command."""

from typing import Annotated

import typer

from phrasemill.system.surrogates import without_surrogates
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.flags import option


def match(
    *,
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="A sentence of the source.")],
    top: Annotated[int, option("--top N", "The most matches to show.", min=1, max=100)] = 5,
    min_similarity: Annotated[
        str, option("--min-similarity SHARE", "As in 75% or 0.75, and at least 30%.")
    ] = "60%",
    corpus: Annotated[
        list[str] | None, option("--corpus NAME", "Match only in this. It may be repeated.")
    ] = None,
    pair: flags.ExpectedPair = None,
    location: groups.FolderOrUrl,
    json: flags.Json = False,
) -> None:
    """Show a sentence's fuzzy matches and its terms.

    The words that differ are in [brackets], and so are their translations.

    \b
      phrasemill match 请问，火车站在哪儿？
      phrasemill match "Delete the selected files" --min-similarity 75% --json
    """
    from phrasemill.api.translations import MatchQuery, check_languages, parse_similarity
    from phrasemill.api.validation import validated
    from phrasemill.languages import LanguagePair
    from phrasemill_cli.display.matches import match_lines

    least, sentence = parse_similarity(min_similarity), without_surrogates(" ".join(text))
    query = validated(
        MatchQuery, text=sentence, top=top, min_similarity=least, corpora=corpus or []
    )
    if pair:
        check_languages(location.language_pair(), *LanguagePair.parse(pair), "--pair")
    found = location.read(lambda workspace: workspace.match(query))
    if json:
        print(found.model_dump_json(indent=2))
        return
    if not found.matches:
        notify(f"No sentence of the {location.language_pair()} workspace is {least:.0%} alike.")
    print(*match_lines(found), sep="\n", end="\n" * bool(found.matches or found.terms))
