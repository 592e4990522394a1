"""Tests of the web page in Chromium, on a real service."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.corpora import write
from tests.formats.samples import save, tmx
from tests.processes import EXAMPLE, free_port, wait_until
from tests.services import Served
from tests.trees import BILL_ZH

pytestmark = pytest.mark.browser

MARKUP = '<img src=x onerror="alert(1)">'
VIEWS = [
    "",
    "?q=火车站",
    "?q=车站在",
    "?view=translate&q=请带我去汽车站旁边的酒店。",
    "?view=align",
    "?view=review",
    "?view=data",
    "?view=pipeline",
]


def serve(pair="zh-en", *flags, **options):
    return Served("--pair", pair, "--workers", 1, *flags, **options)


@pytest.fixture(scope="module")
def travel(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("travel"))
        service = serve()
    with service:
        rows = [tuple(line.split("\t")) for line in EXAMPLE.read_text("utf-8").splitlines()]
        service.client.add(
            "travel", [*rows, ("", "Can you break a bill?", BILL_ZH, None)], wait=True
        )
        service.wait_until_idle()
        yield service


def press(page, name):
    page.get_by_role("button", name=name, exact=isinstance(name, str)).first.click()


def open_view(page, name):
    page.get_by_role("navigation", name="Views").get_by_role("link", name=name).click()


def search(page, text):
    open_view(page, "Search")
    page.get_by_role("combobox").fill(text)
    page.keyboard.press("Enter")


def download(page, what, file_type):
    open_view(page, "Data")
    page.get_by_label("What").select_option(label=what)
    page.get_by_label("File type").select_option(label=file_type)
    with page.expect_download() as saved:
        press(page, "Download")
    return saved.value.suggested_filename, Path(saved.value.path()).read_text("utf-8-sig")


def verdicts(service):
    return {
        (v["source"], v["target"]): v["verdict"] for v in service.http.get("/v1/verdicts").json()
    }


def test_from_a_dropped_file_to_an_export_without_a_rejected_entry(page):
    rows = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()]
    memory = tmx([*rows, ("长", "long " * 300)])
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    with serve() as service:
        page.goto(service.url)
        page.get_by_role("link", name="Add a file").click()
        dropped = page.evaluate_handle("new DataTransfer()")
        dropped.evaluate("(data, text) => data.items.add(new File([text], 'trip.tmx'))", memory)
        page.dispatch_event(".drop", "drop", {"dataTransfer": dropped})
        expect(page.locator(".preview td").first).to_have_text(rows[0][0])
        expect(page.get_by_text("1 line will be left out")).to_be_visible()
        assert service.client.status().pairs == 0
        press(page, f"Add {len(rows)} pairs")
        expect(page.get_by_role("progressbar", name="Pairs that are searchable")).to_be_visible()
        expect(page.get_by_text(f"Done: {len(rows)} pairs searchable")).to_be_visible()
        press(page, "1 line")
        expect(page.locator(".rejects")).to_contain_text("over the limit")
        assert '\n"火车站","train station",' in download(page, "All phrase pairs", "CSV")[1]

        open_view(page, "Pipeline")
        expect(page.get_by_label("Extractor")).to_contain_text("Workers1")
        expect(page.get_by_role("img", name=f"entries from {len(rows)} pairs")).to_be_visible()

        search(page, "火车站")
        entry = page.locator(".entry").first
        expect(entry.locator(".example").first.locator("mark")).to_have_text(
            ["火车站", "train station"]
        )
        entry.get_by_role("link").first.click()
        expect(page.locator(".links .target")).to_contain_text(
            re.compile(r"station is linked to 火车站 \d+%")
        )
        assert page.locator(".links path").count() >= 3
        page.go_back()
        entry.get_by_role("button", name="Reject").click()
        expect(entry).to_contain_text("Rejected")
        entry.get_by_role("link").first.click()
        expect(page.get_by_label(re.compile("^Hidden"))).to_contain_text("Rejected by a reviewer")
        name, text = download(page, "All phrase pairs", "CSV")
        assert (name, '\n"火车站","train station",' in text, '\n"信用卡",' in text) == (
            "phrases.csv",
            False,
            True,
        )

        for answer, pairs in (("Cancel", len(rows)), ("Forget", 0)):
            press(page, "Forget trip")
            page.get_by_role("dialog").get_by_role("button", name=answer).click()
            wait_until(lambda pairs=pairs: page.title() and service.client.status().pairs == pairs)
        open_view(page, "Search")
        expect(page.get_by_role("heading", name="Nothing here yet")).to_be_visible()
        assert {urlsplit(url).netloc for url in requested} == {urlsplit(service.url).netloc}
        page.goto("about:blank")


def test_suggestions_urls_and_sentences_with_the_words(page, travel):
    page.goto(travel.url)
    page.get_by_role("combobox").press_sequentially("credit c")
    expect(page.get_by_role("option").first).to_contain_text("credit card")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert page.url == f"{travel.url}/?q=credit+card"
    page.reload()
    expect(page.locator(".entry h3").first).to_have_text("信用卡")
    search(page, "station hotel")
    expect(page.get_by_role("heading", name="No exact entry")).to_be_visible()
    expect(page.locator(".example").first.locator("mark")).to_have_text(["hotel", "station"])
    search(page, "车站")
    page.locator(".related").get_by_role("link", name="火车站").first.click()
    expect(page.locator(".entry").first).to_be_visible()
    search(page, "zebra crossing")
    expect(page.get_by_role("heading", name="Nothing found")).to_be_visible()


def test_a_concordance_is_counted_paged_and_tolerates_typos(page, travel):
    total = travel.http.get("/v1/sentences", params={"q": "is"}).json()["total"]
    travel.client.add("other", [("这是新的。", "This is new.")], wait=True)
    page.goto(f"{travel.url}/?q=is")
    sentences = page.get_by_role("region", name="Sentences")
    expect(sentences).to_contain_text(
        f"{total + 1} sentence pairs with these words. Showing 1 to 20"
    )
    first = sentences.locator(".example").all_inner_texts()
    press(page, "Next")
    expect(sentences).to_contain_text("21 to 40")
    assert set(first).isdisjoint(sentences.locator(".example").all_inner_texts())
    page.get_by_label("Corpus").select_option("other")
    expect(sentences.locator(".example")).to_have_text(["这是新的。This is new."])
    travel.client.forget("other")
    search(page, "pasport")
    expect(sentences).to_contain_text("with words spelt like these")
    expect(sentences.locator("mark").first).to_have_text("passport")


def test_a_sentence_is_translated_and_its_correction_changes_a_similar_one(page, travel):
    def translate(text):
        page.get_by_label("Chinese").fill(text)
        page.keyboard.press("Enter")

    page.goto(travel.url)
    open_view(page, "Translate")
    translate("请带我去汽车站。")
    box, matches = page.get_by_label("English, to correct here"), page.get_by_label("Matches")
    expect(box).to_have_value(re.compile("^Please take me to the "))
    expect(matches.locator("li").first).to_contain_text("87%")
    expect(matches.locator("li").first.locator("mark")).to_have_text(
        ["汽车站", "火车站", re.compile("train station")]
    )
    translate("请带我去火车站。")
    expect(page.get_by_label("Terms")).to_contain_text("train station")
    expect(page.get_by_label("Where each part came from")).to_contain_text("travel (HTTP, line")
    box.fill(f"Kindly drive me to the train station {MARKUP}.")
    press(page, "Store as a new pair")
    expect(matches).to_contain_text(MARKUP)
    translate("请带我去长城。")
    expect(box).to_have_value(re.compile("^Kindly drive me to the "))
    assert travel.client.forget("corrections") == 1


def test_trees_and_a_typed_pair(page, travel):
    page.goto(f"{travel.url}/?q=钞票")
    page.locator(".example").first.click()
    expect(page.get_by_role("img", name="Chinese tree: (S (r 您)")).to_be_visible()
    before = travel.client.status().pairs
    page.get_by_text("Align a pair of your own").click()
    page.get_by_role("textbox", name="Chinese").fill("我的护照在火车站。")
    page.get_by_role("textbox", name="English").fill("My passport is at the train station.")
    page.keyboard.press("Enter")
    item = page.locator(".phrases li").filter(has=page.get_by_text("passport", exact=True))
    item.locator("summary").click()
    expect(item).to_contain_text("A typical phrase pair")
    expect(page.locator(".links li.lit > bdi")).to_have_text(["护照", "passport"])
    assert travel.client.status().pairs == before
    item.get_by_role("button", name="Reject").click()
    expect(page.get_by_label(re.compile("^Hidden"))).to_contain_text("Rejected by a reviewer")
    expect(item.locator("summary")).to_be_focused()
    travel.client.judge("护照", "passport", "clear")


def test_review_and_undo_from_the_keyboard(page, travel):
    page.goto(f"{travel.url}/?view=review")
    rows = page.locator(".review > li")
    expect(rows.first).to_be_focused()
    terms = [tuple(rows.nth(k).locator(".both bdi").all_inner_texts()) for k in range(4)]
    travel.client.judge(terms[3][0], "earlier", "pin")
    earlier = verdicts(travel)
    page.keyboard.type("arjp")
    expect(rows.locator(".badge:visible")).to_have_text(["Accepted", "Rejected", "Pinned"])
    given = {terms[0]: "accept", terms[1]: "reject", terms[3]: "pin"}
    assert verdicts(travel) == given | dict.fromkeys(earlier, "accept")
    page.keyboard.type("uuu")
    expect(rows.locator(".badge:visible")).to_have_count(0)
    expect(rows.first).to_be_focused()
    assert verdicts(travel) == earlier
    travel.client.judge(terms[3][0], "earlier", "clear")
    page.keyboard.type("ru")
    rows.first.dispatch_event("keydown", {"key": "ھ", "code": "KeyA"})
    expect(rows.first.locator(".badge")).to_have_text("Accepted")
    assert verdicts(travel) == {terms[0]: "accept"}
    page.keyboard.press("Control+z")
    expect(rows.first.locator(".badge")).to_be_hidden()
    page.keyboard.type("j" * 45)
    expect(rows.nth(60)).to_be_attached()
    page.get_by_role("link", name="Least certain").click()
    expect(page.get_by_label("Least certain").locator("mark").first).to_be_visible()


def test_the_threshold_counts_what_a_download_has(page, travel):
    page.goto(f"{travel.url}/?view=review")
    page.get_by_role("slider").fill("90")
    kept = len(travel.export("moses", all=False, min_score=0.9))
    expect(page.locator(".threshold output b")).to_have_text(f"{kept:,}")
    assert download(page, "All phrase pairs", "JSON Lines")[1].count("\n") == kept
    expect(page.get_by_role("button", name="Download")).to_be_focused()
    open_view(page, "Review")
    expect(page.locator(".threshold output b")).to_have_text(f"{kept:,}")
    travel.client.judge("。", ".", "reject")
    expect(page.locator(".threshold output b")).to_have_text(f"{kept - 1:,}")
    travel.client.judge("。", ".", "clear")


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_fits_a_phone_and_names_its_controls(page, travel, view):
    page.set_viewport_size({"width": 340, "height": 700})
    colours = set()
    page.goto(f"{travel.url}/{view}")
    expect(page.locator("h1")).to_be_attached()
    expect(page.locator(".waiting, #results:empty")).to_have_count(0)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        colours.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert len(colours) == 2
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    unnamed = r"- (button|link|textbox|combobox|slider|img|progressbar)(:|$)"
    assert re.findall(unnamed, page.locator("body").aria_snapshot(), re.MULTILINE) == []


def test_markup_stays_text_and_uyghur_runs_right_to_left(page):
    page.on("dialog", lambda _: pytest.fail("a script ran"))
    rows = [(f"😀 مەكتەپ {MARKUP}", f"𠮷 学校 {MARKUP}"), ("مەكتەپ", "学校"), ("كىتاب", "书")] * 3
    with serve("ug-zh") as service:
        page.goto(f"{service.url}/?view=data")
        file = {"name": f"{MARKUP}.tsv", "mimeType": "text/plain"}
        content = write("in", [*rows, (MARKUP, "")]).read_bytes()
        page.locator("[type=file]").set_input_files(file | {"buffer": content})
        page.get_by_label("Corpus name").fill(name := f"{MARKUP} ?#%2F")
        press(page, "Add 9 pairs")
        expect(page.get_by_text("Done: 9 pairs")).to_be_visible()
        expect(page.get_by_role("rowheader")).to_have_text(name)
        press(page, "1 line")
        expect(page.locator(".rejects td").last).to_contain_text(MARKUP)
        assert page.locator("main img").count() == 0
        search(page, "مەكتەپ")
        example = page.locator(".example", has_text=MARKUP).first
        expect(example.locator("mark")).to_have_text(["مەكتەپ", "学校"])
        directions = example.locator("p").evaluate_all(
            "ps => ps.map(p => [p.lang, p.matches(':dir(rtl)')])"
        )
        assert directions == [["ug", True], ["zh", False]]
        example.click()
        expect(page.locator(".sides")).to_contain_text(name)
        assert page.locator("main img").count() == 0
        search(page, MARKUP)
        expect(page.locator("#results mark").first).to_be_visible()
        assert (page.locator("main img").count(), page.title()) == (0, f"{MARKUP} · phrasemill")
        page.goto("about:blank")


def test_a_token_a_refusal_and_a_restart(page):
    page.expected += ["status of 401", "status of 404", "status of 422", "net::ERR_"]
    options = {"port": free_port(), "env": {"PHRASEMILL_TOKEN": "secret"}}
    with serve("en-fr", **options) as service:
        page.goto(service.url)
        for token, prompt in (("wrong", "needs a token"), ("secret", "not accepted")):
            expect(page.get_by_role("dialog")).to_contain_text(prompt)
            page.get_by_label("Token").fill(token)
            page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="Nothing here yet")).to_be_visible()
        service.client.add("c", [("cat", "chat")] * 3)
        expect(page.get_by_role("combobox")).to_be_visible()
        page.goto(f"{service.url}/?view=align&pair=gone")
        expect(page.locator(".refusal")).to_contain_text("no such sentence pair")
        open_view(page, "Data")
        page.locator("[type=file]").set_input_files(save("in.tmx", tmx([("a", "b")])[:-9]))
        expect(page.locator(".refusal")).to_contain_text("in.tmx, line")
    expect(page.locator("#trouble")).to_contain_text("cannot be reached")
    search(page, "cat")
    with serve("en-fr", **options):
        expect(page.locator("#results mark").first).to_have_text("cat")
        expect(page.locator("#trouble")).to_be_empty()
    with serve("en-de", "-w", "another", **options):
        expect(page.locator("#languages")).to_have_text("English → German")
