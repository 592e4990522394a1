"""A workspace's segmenters and taggers of names, each stored under the name of its flag."""

from collections.abc import Mapping

from phrasemill.errors import UsageError
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import named_resources
from phrasemill.storage.resources.named_resources import ResourceKind
from phrasemill.text.custom.models import TokenizerModels, flag_of

_KIND = ResourceKind.TOKENIZER_MODEL


def read(catalog: Transaction) -> TokenizerModels:
    fields = TokenizerModels._fields
    return TokenizerModels._make(named_resources.read(catalog, _KIND, name) for name in fields)


def find_changes(catalog: Transaction, wanted: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return the models that differ from the stored ones. Raise if those have tokenized a pair."""
    changed = {
        n: new for n, new in wanted.items() if new != named_resources.read(catalog, _KIND, n)
    }
    if changed and manifest.has_tokens(catalog):
        flag = flag_of(next(iter(changed)))
        stored = read(catalog).descriptions().get(flag)
        made = f"another {flag} ({stored})" if stored else f"no {flag}"
        raise UsageError(
            f"The workspace's text was split into words with {made}. Leave that flag out to keep "
            "its words, or give it to `phrasemill rebuild`, once for each file that is to be used."
        )
    return changed


def apply_changes(catalog: Transaction, changed: Mapping[str, bytes]) -> None:
    """Store some models, and drop those that are empty."""
    for name, data in changed.items():
        named_resources.write(catalog, _KIND, name, data)
