"""Tests of `match`, `translate` and other servers' APIs, with real processes and clients."""

import json
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote

import pytest
from libretranslatepy import LibreTranslateAPI

from phrasemill import PhrasemillError
from tests.corpora import write
from tests.processes import phrasemill, wait_until
from tests.services import Part, Served
from tests.translator.bases import software, software_rows
from tests.translator.test_tuning import WORDS, reversed_pairs

TOKEN = "a-long-enough-secret"
NEAR, REPAIRED = "Cannot print the folder.", "Kann die Mappe nicht drucken."


@pytest.fixture
def stopped():
    (workspace := software()).close()
    return "-w", workspace.folder


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("service"))
        service = Served("--pair", "en-de", "--workers", 1, env={"PHRASEMILL_TOKEN": TOKEN})
    with service:
        service.client.add("software", software_rows(), wait=True)
        service.wait_until_idle()
        yield service


def test_every_line_in_gives_one_line_out(stopped):
    lines = [NEAR, "", "Open the file\u2028Open the page", "x" * 100_001, "Open the list"]
    Path("in").write_bytes("\r\n".join(lines).encode() + b"\n")
    result = phrasemill("translate", "in", *stopped)
    expected = [REPAIRED, "", "Die Datei öffnen Die Seite öffnen", "", "Die Liste öffnen"]
    assert result.stdout.splitlines() == expected
    assert "Left empty in, line 4" in result.stderr
    as_json = phrasemill("translate", "in", "--json", "--nbest", 2, *stopped).stdout.splitlines()
    assert [json.loads(line)["method"] for line in as_json][::4] == ["repaired", "stored"]
    (line,) = phrasemill("translate", "--nbest", 3, *stopped, stdin=NEAR).stdout.splitlines()
    assert (line.split("\t")[0], len(set(line.split("\t")))) == (REPAIRED, 3)


def test_match_shows_the_differences_and_the_terms(stopped):
    shown = phrasemill("match", "Cannot", "print", "the old page.", "--top", 1, *stopped).stdout
    assert " 83%  software (software.tsv, line" in shown
    assert "Cannot print the [old] page." in shown
    assert ["page", "Seite"] in map(str.split, shown.splitlines())
    found = json.loads(phrasemill("match", "Open the file", "--json", *stopped).stdout)
    assert {"target": "Die Datei öffnen", "similarity": 1}.items() <= found["matches"][0].items()
    assert "No sentence of the en-de" in phrasemill("match", "你好", *stopped).stderr


def test_other_languages_are_refused_or_pointed_out(stopped):
    refusal = phrasemill("translate", "--pair", "de-en", *stopped, code=1).stderr
    assert "--pair is for de into en, and the workspace translates en into de" in refusal
    assert "check the text's language" in phrasemill("translate", *stopped, stdin="Bonjour").stderr
    Path("fr.po").write_text(f'msgid ""\nmsgstr "Language: fr\\n"\n\nmsgid "{NEAR}"\nmsgstr ""\n')
    assert "fr.po is for en into fr" in phrasemill("translate", "fr.po", *stopped, code=1).stderr
    phrasemill("translate", "fr.po", "--pair", "en-de", "-o", "out.po", *stopped)
    filled = f'# phrasemill: 80% match\n#, fuzzy\nmsgid "{NEAR}"\nmsgstr "{REPAIRED}"\n'
    assert Path("out.po").read_text().endswith(filled)


def test_xliff_codes_follow_their_words(stopped):
    source = '<g id="1">Print</g> the <bpt id="2">&lt;b></bpt>folder<ept id="2">&lt;/b></ept>'
    unit = f'<trans-unit id="1"><source>{source}</source></trans-unit>'
    Path("in.xlf").write_text(f'<xliff><file source-language="en-US">{unit}</file></xliff>')
    bold = '<bpt id="2">&lt;b></bpt>Mappe<ept id="2">&lt;/b></ept>'
    target = f'Die {bold} <g id="1">drucken</g>'
    assert f">{target}</target>" in phrasemill("translate", "in.xlf", *stopped).stdout


def test_the_command_tunes_a_stopped_workspace_and_a_served_one():
    phrasemill("run", write("corpus.tsv", WORDS), "--aligned", "--pair", "en-fr")
    dev = write("dev.tsv", reversed_pairs(60))
    assert (
        "100.00 after.\nThe new weights are in use."
        in phrasemill("train", "translator", dev).stdout
    )
    with Served("--workers", 1) as served:
        assert served.client.translate("s1 s2 s3 s4")[0].target == "t4 t3 t2 t1"
        phrasemill("train", "translator", "--reset")
        assert served.client.translate("s1 s2 s3 s4")[0].target != "t4 t3 t2 t1"
        assert served.client.train_translator(reversed_pairs(60)).after == 100


def test_a_service_follows_a_correction_and_forgets_it(service):
    def translation():
        return service.client.translate(NEAR)[0].target

    assert translation() == REPAIRED
    wait_until(lambda: service.client.status().workers.get("translator") == 1)  # It may trail.
    correction = "Cannot print the page.", "Die Seite lässt sich nicht drucken."
    service.client.add("fix", [correction], wait=True)
    assert translation() == "Die Mappe lässt sich nicht drucken."
    assert service.client.match(NEAR).matches[0].corpus == "fix"
    service.client.forget("fix")
    assert translation() == REPAIRED
    assert "fix" not in {match.corpus for match in service.client.match(NEAR).matches}
    with pytest.raises(PhrasemillError, match="nbest"):
        service.client.translate(NEAR, nbest=0)


def test_libretranslates_own_client_translates(service):
    client = LibreTranslateAPI(f"{service.url}/libretranslate", TOKEN)
    assert client.languages() == [
        {"code": "en", "name": "English", "targets": ["de"]},
        {"code": "de", "name": "German", "targets": []},
    ]
    assert client.translate(NEAR, "en", "de") == client.translate(NEAR, "auto", "de-DE") == REPAIRED
    for key, target, status, words in ((TOKEN, "fr", 400, "en into de"), ("no", "de", 403, "key")):
        with pytest.raises(HTTPError) as refusal:
            LibreTranslateAPI(client.url, key).translate(NEAR, "en", target)
        assert (refusal.value.code, words in json.load(refusal.value)["error"]) == (status, True)


def test_libretranslate_takes_lists_as_weblate_sends_them(service):
    texts = ["Cannot open the file [X21X].", "Open the list"]
    body = {"api_key": TOKEN, "q": texts, "source": "auto", "target": "de", "alternatives": 1}
    reply = service.http.post("/libretranslate/translate", json=body).json()
    assert reply["translatedText"][1] == "Die Liste öffnen"
    assert "[X21X]" in reply["translatedText"][0]
    assert list(map(len, reply["alternatives"])) == [1, 1]
    assert reply["detectedLanguage"][1] == {"language": "en", "confidence": 100}
    for content, status in ((b"[", 400), (b"{}", 403), (b" " * (3 << 20), 413)):
        headers = {"Content-Type": "application/json"}
        refusal = service.http.post("/libretranslate/translate", content=content, headers=headers)
        assert (refusal.status_code, list(refusal.json())) == (status, ["error"])


def test_tmserver_gives_matches_to_a_client_with_the_token_in_its_url(service):
    def get(path, password=TOKEN):
        return service.http.get(path, auth=("anyone", password))

    assert get("/tmserver/languages/").json() == {
        "sourceLanguages": ["en"],
        "targetLanguages": ["de"],
    }
    path = f"/tmserver/en_US/de/unit/{quote('Cannot open the file a/b.', safe='')}"
    assert get(f"{path}?min_similarity=70").json() == []
    best = get(f"{path}?max_candidates=2").json()[0]
    assert (best["target"].startswith("Kann die Datei"), best["quality"]) == (True, 62)
    assert get("/tmserver/en/de/unit/Open%0Athe%20file").json()[0]["target"] == "Die Datei öffnen"
    statuses = [get(path, "wrong"), get(path.replace("/de/", "/fr/")), get("/v1/status")]
    assert [reply.status_code for reply in statuses] == [401, 409, 401]


def test_translators_may_come_and_go(redis_url, stopped):
    with Served(*stopped, "--pair", "en-de", "--redis", redis_url, command="coordinator") as served:
        sentences = [source for source, _ in software_rows()]
        expected = [one.target for one in served.client.translate(sentences)]
        assert expected == [target for _, target in software_rows()]
        with (
            Part("worker", "translator", "--redis", redis_url) as first,
            Part("worker", "translator", "--redis", redis_url) as second,
        ):
            wait_until(lambda: served.client.status().workers.get("translator") == 2)
            assert [one.target for one in served.client.translate(sentences)] == expected
            wait_until(lambda: len(first.events("job done") + second.events("job done")) == 4)
            assert first.stop() == second.stop() == 0
        assert served.client.translate(NEAR)[0].target == REPAIRED
