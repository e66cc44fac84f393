"""A page in Chromium."""

from contextlib import contextmanager

from helpers import program
from playwright.sync_api import sync_playwright

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def visiting(address, own, prepare=None):
    """It must ask for nothing but addresses that begin with `own`, and raise no error. `prepare` gets it empty."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium"), args=OFFLINE).new_page()
        troubles = []
        page.on("pageerror", lambda error: troubles.append(error))
        page.on(
            "request", lambda request: request.url.startswith((own, "data:", "blob:")) or troubles.append(request.url)
        )
        if prepare:
            prepare(page)
        page.goto(address)
        yield page
        assert troubles == []
