"""Keys and contents stay data. The `visitor` fixture fails any test in which an alert opens."""

import json

import pytest
from driver import ENDPOINT, keys, put
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"

# Reports what a stored file can reach when it is opened in a tab where the console was signed in.
PROBE = """<script>//<![CDATA[
const attempt = async (step) => { try { return await step(); } catch { return 'refused'; } };
const root = {authorization: 'Basic ' + btoa('localoss:localoss-secret')};
Promise.all([
    attempt(() => sessionStorage.getItem('localoss.keys')),
    attempt(() => fetch('/_localoss/clock').then((reply) => reply.status)),
    attempt(() => fetch('/_localoss/reset', {method: 'POST', headers: root}).then(() => 'sent')),
]).then((found) => { document.getElementById('found').textContent = JSON.stringify(found); });
//]]></script>"""
DOCUMENTS = {
    "page.html": f'<!doctype html><p id="found"></p>{PROBE}',
    "image.svg": f'<svg xmlns="http://www.w3.org/2000/svg"><text id="found" y="20"/>{PROBE}</svg>',
}


def test_markup_in_a_key_its_content_and_its_metadata_stays_text(console, versioned):
    key = f"{MARKUP}/{MARKUP}"
    versioned.put_object(key, MARKUP, headers={"x-oss-meta-note": MARKUP, "content-type": MARKUP})
    images = console.page.locator("main img, dialog img")
    console.browse(versioned)
    console.link(f"{MARKUP}/").click()
    console.expect_title(MARKUP)
    console.link(MARKUP).click()
    expect(console.preview).to_have_text(MARKUP)
    expect(console.details).to_contain_text(f"note{MARKUP}")
    console.click("Delete", console.details)
    expect(console.dialog).to_contain_text(key)
    expect(images).to_have_count(0)
    console.confirm("Delete")
    assert keys(versioned) == []

    console.go("Requests")
    expect(console.row("PutObject").first).to_contain_text(key)
    expect(images).to_have_count(0)


def test_awkward_keys_are_shown_plainly_and_deleted_exactly(console, bucket):
    awkward = {
        " lead ": " lead ",
        "%41+?#&=": "%41+?#&=",
        "..": "..",
        "a\r\nb\x01": "a\\u{d}\\u{a}b\\u{1}",
        "photo\u202egnp.exe": "photo\\u{202e}gnp.exe",
    }
    for key in awkward:
        bucket.put_object(f"x//{key}", key)
    put(bucket, "x/lead", "x/A")
    console.browse(bucket, folder="x/")
    console.link("/").click()
    expect(console.names).to_have_count(len(awkward))
    assert console.names.all_text_contents() == list(awkward.values())
    for name in ("%41+?#&=", ".."):
        console.link(name).click()
        expect(console.preview).to_have_text(name)

    console.tick("all on this page")
    console.click("Delete selected")
    console.confirm("Delete")
    assert keys(bucket) == ["x/A", "x/lead"]


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_stored_document_never_has_the_consoles_rights(console, page, bucket, name):
    bucket.put_object(name, DOCUMENTS[name])
    console.browse(bucket, key=name)
    expect(console.preview.locator("pre")).to_have_text(DOCUMENTS[name])
    link = console.copy_link()

    # A tab that the console opens starts with a copy of its sessionStorage.
    with page.expect_popup() as popup:
        page.evaluate("open('/_localoss/')")
    tab = popup.value
    expect(tab.get_by_role("heading", name="Storage")).to_be_visible()
    tab.goto(link)
    expect(tab.locator("#found")).not_to_be_empty()
    assert json.loads(tab.locator("#found").text_content()) == ["refused"] * 3
    assert keys(bucket) == [name]


def test_the_page_runs_only_the_servers_own_scripts(page):
    policy = page.goto(f"{ENDPOINT}/_localoss/").headers["content-security-policy"]
    directives = {directive.strip() for directive in policy.split(";")}
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= directives
    assert "unsafe" not in policy
