"""The flag that adds monolingual text, which `run` and `ingest` share."""

from typing import TYPE_CHECKING, Annotated

from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import notify, printable
from phrasemill_cli.options.flags import option
from phrasemill_coordinator.workspace import Workspace

if TYPE_CHECKING:
    from phrasemill.api.ingest.input_files import InputFiles
    from phrasemill.api.ingest.monolingual_input import MonolingualInput

Monolingual = Annotated[
    str | None,
    option(
        "--monolingual FILE",
        "More text in the target language, a sentence a line, for the language model.",
    ),
]


def read_monolingual(name: str | None, inputs: "InputFiles") -> "MonolingualInput | None":
    """Check any file of monolingual text. `--corpus` names it only if no pairs come with it."""
    if name is None:
        return None
    from phrasemill.api.ingest.monolingual_input import MonolingualInput
    from phrasemill.formats.files.text_file import TextFile

    file = TextFile(name, inputs.encoding)
    for note in file.notes:
        notify(f"{file.name}: {note}.")
    return MonolingualInput.of_file(file, None if inputs.all_names else inputs.corpus, inputs.mode)


def add_monolingual(text: "MonolingualInput | None", workspace: Workspace) -> None:
    """Store any text that `read_monolingual` gave, and say so."""
    if not (text and text.send(workspace.add_monolingual, notify)):
        return
    from phrasemill.formats.files.text_file import take_sample
    from phrasemill.formats.languages.identification import is_in_script

    corpus, sentences = text.spec.corpus, counted(text.sentences, "sentence")
    notify(printable(f"Added {sentences} of monolingual text, as corpus {corpus!r}."))
    if not is_in_script(
        take_sample(text.read(), len), language := workspace.settings().pair.target
    ):
        notify(
            f"Warning: it is not in the usual script of {language}, the target language. "
            "`phrasemill forget` takes it out."
        )
