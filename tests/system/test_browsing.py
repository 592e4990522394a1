"""The routes that the page needs, on a real service."""

import re

import httpx
import pytest

from phrasemill.api.export_formats import ExportFormat
from phrasemill_coordinator.http.page_routes import POLICY
from tests.corpora import invented
from tests.processes import ROOT, wait_until
from tests.services import Served

PAGE = ROOT / "services" / "coordinator" / "phrasemill_coordinator" / "page"


@pytest.mark.parametrize("flags", [[], ["--extract", "hierarchical", "--filter", "naive-bayes"]])
def test_a_typed_pair_is_aligned_and_explained_but_not_stored(flags):
    with Served("--workers", 1, *flags) as served:

        def align(source, target, **trees):
            return served.http.post(
                "/v1/alignments", json=dict(source=source, target=target, **trees)
            )

        assert align("a", "b").json()["source_tokens"] == ["a"]
        served.client.add("c", [*invented(150, words=20), *[("station", "gare")] * 3], wait=True)
        served.settle()
        before = served.export("moses"), served.export("lex.f2e")
        pair = align("s3 s1 new", "", target_tree="(S (A t1) (B t3) (C new))").json()
        assert [(k["source"], k["target"]) for k in pair["links"]] == [(0, 1), (1, 0), (2, 2)]
        assert [node["label"] for node in pair["target_tree"]] == ["A", "B", "C", "S"]
        counts = {one["source"]: one["count"] for one in pair["phrases"]}
        assert (counts["new"], counts["s3"]) == (0, served.client.lookup("s3")[0].count)
        assert (served.export("moses"), served.export("lex.f2e")) == before
        stored = served.http.get(f"/v1/pairs/{served.client.lookup('s3')[0].examples[0].id}").json()
        for one in stored["phrases"] + pair["phrases"]:
            effects = sum(factor["effect"] for factor in one["factors"])
            assert effects == pytest.approx(one["score"], abs=0.01)
        refused = align("a", " ")
        assert (refused.status_code, "target is empty" in refused.text) == (422, True)
        terms = wait_until(lambda: served.http.get("/v1/review/glossary").json()["result"])
        assert ("station", "gare") in {(one["source"], one["target"]) for one in terms["items"]}


def test_a_service_stops_cleanly_while_lists_are_being_made():
    with Served("--workers", 1) as served:
        served.client.add("c", invented(3000), wait=True)
        for kind in ("glossary", "uncertain"):
            with pytest.raises(httpx.ReadTimeout):
                served.http.get(f"/v1/review/{kind}", timeout=httpx.Timeout(60, read=0.001))
        assert served.stop() == 0


def test_the_page_needs_no_token_and_its_data_does():
    with Served("--workers", 1, env={"PHRASEMILL_TOKEN": "secret"}) as served:
        for path in ["/", *(f"/page/{file.name}" for file in PAGE.iterdir())]:
            reply = served.http.get(path)
            assert (reply.status_code, reply.headers["content-security-policy"]) == (200, POLICY)
            again = served.http.get(path, headers={"If-None-Match": reply.headers["etag"]})
            assert again.status_code == 304
        assert "unsafe" not in POLICY
        assert served.http.get("/page/..%2Fstatus.py").status_code == 404
        assert served.url in served.events("page")[0]["text"]
        routes = served.http.get("/openapi.json", headers={"Authorization": "Bearer secret"}).json()
        manual = (ROOT / "docs" / "api.md").read_text("utf-8")
        for route in (route for route in routes["paths"] if route.startswith("/v1")):
            assert route in manual
            assert served.http.get(route).status_code == 401


def test_the_page_offers_every_export_and_names_no_other_host():
    offered = set(re.findall(r'"([\w.-]+)"|(\w+):', (PAGE / "downloads.js").read_text("utf-8")))
    assert set(ExportFormat) <= {name for both in offered for name in both}
    text = "".join(file.read_text("utf-8") for file in PAGE.iterdir())
    assert set(re.findall(r"https?://[^\"]*|/internal", text)) == {"http://www.w3.org/2000/svg"}
