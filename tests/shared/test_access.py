from pathlib import Path

import pytest

from phrasemill.api.access import read_token, service_token
from phrasemill.errors import PhrasemillError


@pytest.fixture(autouse=True)
def _token_file(monkeypatch):
    monkeypatch.setenv("PHRASEMILL_TOKEN_FILE", "token")


def test_a_service_makes_its_token_once_for_its_owners_eyes_and_clients_read_it():
    token = service_token()
    assert (len(token), service_token(), read_token()) == (48, token, token)
    assert Path("token").stat().st_mode & 0o777 == 0o600


def test_a_token_that_is_given_needs_no_file(monkeypatch):
    monkeypatch.setenv("PHRASEMILL_TOKEN", "given")
    assert (service_token(), Path("token").exists()) == ("given", False)


def test_a_missing_or_empty_file_is_not_taken_for_no_token():
    with pytest.raises(PhrasemillError, match="token file token: No such file"):
        read_token()
    Path("token").touch()
    with pytest.raises(PhrasemillError, match="it is empty"):
        service_token()
