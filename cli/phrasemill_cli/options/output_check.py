"""Refuses an output before any work is done for it."""

from collections.abc import Sequence
from pathlib import Path

from phrasemill.errors import UsageError
from phrasemill.formats.files.output import check_writable
from phrasemill.settings import DEFAULT_WORKSPACE
from phrasemill_cli.locations import locate
from phrasemill_coordinator.workspace import Location

_UNSUPPORTED_COMPRESSION = (".xz", ".bz2", ".zip")


def check_output(
    output: Path,
    workspace: Location,
    inputs: Sequence[str] = (),
    flag: str = "-o",
    *,
    makes_workspace: bool = False,
    is_system: bool = False,
) -> None:
    """Raise if the output cannot be written, or would overwrite an input or a workspace's file.

    With `makes_workspace`, it may be in the workspace's folder although that does not exist yet.
    With `is_system`, it is the folder of a Moses system.
    """
    if not is_system and output.suffix.lower() in _UNSUPPORTED_COMPRESSION:
        raise UsageError(f"{flag} {output}: only gzip is written. End the name in .gz, or in none.")
    for path in (*workspace.workspace_paths(), *map(Path, inputs)):
        if str(output) != "-" and output.resolve() == path.resolve():
            raise UsageError(
                f"{flag} {output} would overwrite {path}. Give the output another name."
            )
    is_in_new_workspace = makes_workspace and output.resolve().parent == workspace.path.resolve()
    can_check = output.parent.exists() or not is_in_new_workspace
    if is_system:
        from phrasemill.api.output.system_folder import check_folder

        check_folder(output, is_in_new_folder=not can_check)
    elif can_check:
        check_writable(output)


def model_path(output: Path | None, inputs: list[str], extension: str) -> Path:
    """Return where the model goes, by default named after the first input, and check it."""
    from phrasemill.formats.inputs import corpus_name

    output = output or Path(f"{corpus_name(inputs[0])}.{extension}")
    check_output(output, locate(DEFAULT_WORKSPACE), inputs)
    return output
