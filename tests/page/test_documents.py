"""Tests of the review of two aligned documents, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.documents import ROWS, write_document, write_pair
from tests.page.test_page import MARKUP, open_view, press, serve

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("documents"))
        served = serve()
    with served:
        yield served


def stored(service, corpus):
    service.wait_until_idle()
    return [
        tuple(line.split("\t")[:2]) for line in service.export("pair-scores", corpus=corpus)[1:]
    ]


def test_two_documents_are_mended_and_then_added(page, service):
    rows = [*ROWS[:30], (f"图片{MARKUP}。", f"A picture {MARKUP}.")]
    source = write_document("guide.zh.docx", [zh for zh, _ in rows])
    target = write_document(
        "guide.en.html", [en for _, en in rows] + ["Printed in a small country."] * 4
    )
    page.goto(f"{service.url}?view=data")
    page.locator("input[type=file]").set_input_files([target, source])
    row = page.locator(".beads > li").nth
    expect(row(30)).to_contain_text(MARKUP)
    expect(row(34)).to_have_class("doubtful left-out")

    def act(index, name):
        row(index).get_by_role("button", name=name).last.click()

    act(0, "Merge with next")
    expect(row(0).locator("p")).to_have_text([rows[0][0], rows[1][0], rows[0][1], rows[1][1]])
    act(1, "Merge with next")
    act(1, "Split")
    act(3, "Drop")
    act(4, "Move this English sentence down")
    expect(row(4)).to_contain_text("No partner")
    press(page, "Undo")
    open_view(page, "Pipeline")
    open_view(page, "Data")
    expect(row(3)).to_contain_text("Dropped")
    assert service.client.status().pairs == 0
    press(page, "Add 29 pairs")
    expect(page.get_by_text("Done: 29 pairs searchable")).to_be_visible()
    merged = rows[0][0] + rows[1][0], f"{rows[0][1]} {rows[1][1]}"
    assert stored(service, "guide.en") == [merged, *rows[2:4], *rows[5:]]


def test_text_files_are_aligned_on_request_and_unrelated_ones_get_a_warning(page, service):
    page.expected = ["422"]
    source, _ = write_pair("a.{}.txt", ROWS[100:160])
    _, target = write_pair("b.{}.txt", ROWS[200:290])
    page.goto(f"{service.url}?view=data")
    page.locator("input[type=file]").set_input_files([source, target])
    expect(page.get_by_role("alert").last).to_contain_text("lines but")
    press(page, "Align their sentences")
    expect(page.get_by_text("do not look like translations")).to_be_visible()
    expect(page.get_by_role("button", name="Add 0 pairs")).to_be_disabled()
