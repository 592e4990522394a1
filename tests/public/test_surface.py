import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from phrasemill_cli.options.settings_file import KEYS
from tests.processes import ROOT, phrasemill
from tests.public.surface import commands, surface

LISTED = Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines()


def test_the_public_surface_is_the_one_listed():
    found = set(surface())
    assert [fact for fact in LISTED if fact not in found] == [], "Users' programs rely on these."
    assert sorted(found.difference(LISTED)) == [], "List these, if they are to stay for good."


def test_the_manual_has_every_command_setting_and_route():
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    groups = {" ".join(name.split()[:2]) for name, _ in commands()}
    routes = {" ".join(f.split()[:2]) for f in LISTED if f.startswith(("GET", "POST", "DELETE"))}
    wanted = [*groups, *(f"`{key}`" for key in KEYS), *(re.sub("{.*", "", r) for r in routes)]
    assert [name for name in wanted if name not in manual] == []


def test_every_command_has_examples_whose_flags_it_takes():
    every = dict(commands())
    for name, command in every.items():
        examples = re.findall(r"^ +(phrasemill .*)", command.help, re.MULTILINE)
        assert examples or name == "phrasemill train" or name.startswith("phrasemill verdict ")
        for words in map(shlex.split, examples):
            shown = every.get(" ".join(words[:3])) or every[" ".join(words[:2])]
            known = {flag for p in shown.params for flag in p.opts}
            assert {word for word in words if word.startswith("-")} <= known, words


def test_help_comes_in_sections_and_cuts_no_summary_short():
    told = phrasemill("--help", env={"COLUMNS": "80"}).stdout
    assert told.index("Make a table, and use it:") < told.index("\n  run ") < told.index("Improve")
    assert told.count("...") == 1  # In the line of usage.
    told = phrasemill("run", "--help").stdout
    assert told.index("Which entries:") < told.index("--min-score") < told.index("Running:")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("lo", "lookup"), ("run --min-s", "--min-score"), ("export --format glo", "glossary")],
)
def test_tab_completes_in_bash_even_beside_a_broken_settings_file(typed, offered):
    Path("phrasemill.toml").write_text("broken")
    script = f"""
        eval "$(phrasemill --show-completion)"
        COMP_WORDS=(phrasemill {typed}) COMP_CWORD={len(typed.split())}
        $(complete -p phrasemill | cut -d' ' -f5) phrasemill
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    shown = subprocess.check_output(["bash", "-c", script], env=os.environ | {"PATH": path})
    assert shown.decode() == f"{offered}\n"
