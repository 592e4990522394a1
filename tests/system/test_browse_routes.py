"""Tests of the routes that the web page needs, on a real service."""

import re

import httpx
import pytest

from phrasemill.api.export_formats import ExportFormat
from phrasemill_coordinator.http.page_routes import CONTENT_SECURITY_POLICY
from tests.corpora import synthetic_pairs
from tests.processes import ROOT, wait_until
from tests.services import Served

PAGE = ROOT / "services" / "coordinator" / "phrasemill_coordinator" / "page"


@pytest.mark.parametrize("flags", [[], ["--extract", "hierarchical", "--filter", "naive-bayes"]])
def test_a_typed_pair_is_aligned_and_explained_but_not_stored(flags):
    with Served("--workers", 1, *flags) as service:

        def align(source, target, **trees):
            return service.http.post(
                "/v1/alignments", json=dict(source=source, target=target, **trees)
            )

        assert align("a", "b").json()["source_tokens"] == ["a"]
        service.client.add(
            "c", [*synthetic_pairs(150, words=20), *[("station", "gare")] * 3], wait=True
        )
        service.wait_until_idle()
        before = service.export("moses"), service.export("lex.f2e")
        pair = align("s3 s1 new", "", target_tree="(S (A t1) (B t3) (C new))").json()
        assert [(k["source"], k["target"]) for k in pair["links"]] == [(0, 1), (1, 0), (2, 2)]
        assert [node["label"] for node in pair["target_tree"]] == ["A", "B", "C", "S"]
        counts = {phrase["source"]: phrase["count"] for phrase in pair["phrases"]}
        assert (counts["new"], counts["s3"]) == (0, service.client.lookup("s3")[0].count)
        assert (service.export("moses"), service.export("lex.f2e")) == before
        stored = service.http.get(
            f"/v1/pairs/{service.client.lookup('s3')[0].examples[0].id}"
        ).json()
        for phrase in stored["phrases"] + pair["phrases"]:
            effects = sum(factor["effect"] for factor in phrase["factors"])
            assert effects == pytest.approx(phrase["score"], abs=0.01)
        refused = align("a", " ")
        assert (refused.status_code, "target is empty" in refused.text) == (422, True)
        terms = wait_until(lambda: service.http.get("/v1/review/glossary").json()["result"])
        assert ("station", "gare") in {(term["source"], term["target"]) for term in terms["items"]}


def test_a_service_stops_cleanly_while_lists_are_being_made():
    with Served("--workers", 1) as service:
        service.client.add("c", synthetic_pairs(3000), wait=True)
        for kind in ("glossary", "uncertain"):
            with pytest.raises(httpx.ReadTimeout):
                service.http.get(f"/v1/review/{kind}", timeout=httpx.Timeout(60, read=0.001))
        assert service.stop() == 0


def test_the_page_needs_no_token_and_its_data_does():
    with Served("--workers", 1, env={"PHRASEMILL_TOKEN": "secret"}) as service:
        for path in ["/", *(f"/page/{file.name}" for file in PAGE.iterdir())]:
            reply = service.http.get(path)
            assert (reply.status_code, reply.headers["content-security-policy"]) == (
                200,
                CONTENT_SECURITY_POLICY,
            )
            again = service.http.get(path, headers={"If-None-Match": reply.headers["etag"]})
            assert again.status_code == 304
        assert "unsafe" not in CONTENT_SECURITY_POLICY
        assert service.http.get("/page/..%2Fstatus.py").status_code == 404
        assert service.url in service.events("page")[0]["text"]
        routes = service.http.get(
            "/openapi.json", headers={"Authorization": "Bearer secret"}
        ).json()
        manual = (ROOT / "docs" / "api.md").read_text("utf-8")
        for route in (route for route in routes["paths"] if route.startswith("/v1")):
            assert route in manual
            assert service.http.get(route).status_code == 401


def test_the_page_offers_every_export_and_names_no_other_host():
    offered = set(re.findall(r'"([\w.-]+)"|(\w+):', (PAGE / "downloads.js").read_text("utf-8")))
    assert set(ExportFormat) <= {name for both in offered for name in both}
    text = "".join(file.read_text("utf-8") for file in PAGE.iterdir())
    assert set(re.findall(r"https?://[^\"]*|/internal", text)) == {"http://www.w3.org/2000/svg"}
