"""The connection snippets."""

import re
from pathlib import Path

from browser.support import contents
from driver import ENDPOINT

DOCS = Path(__file__).resolve().parents[3] / "docs"


def test_a_copied_snippet_runs_as_it_is(console, bucket):
    console.go("Connect")
    console.click("Copy code")
    code = console.clipboard()
    assert ENDPOINT in code
    exec(code, {})
    assert contents(bucket) == {"hello.txt": b"hello"}


def test_every_line_of_every_snippet_is_in_the_docs(console):
    manual = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    manual = re.sub(r"demo-\w+", "demo", manual).replace("http://127.0.0.1:9080", ENDPOINT)
    manual = manual.replace("us-east-1", "cn-hangzhou")
    console.go("Connect")
    clients = console.page.get_by_role("radio").all()
    assert len(clients) >= 12
    for choice in clients:
        choice.check()
        package = console.page.locator(".snippet code").first.text_content().split()[-1]
        code = console.page.get_by_role("region", name="Snippet", exact=True).text_content()
        assert [line for line in [package, *code.splitlines()] if line.strip() not in manual] == []
