"""Serves the page from a thread of its own, on loopback, to whoever has the token."""

import asyncio
import hmac
import secrets
import threading
from contextlib import suppress
from typing import Any, get_args

from pydantic_core import to_json
from tornado import httpserver, netutil, web, websocket

from argus_core.live.board import Board
from argus_core.mission.operator import Action
from argus_core.report.page import map_page

LOOPBACK = "127.0.0.1"
LAST_WORDS = 3.0  # [s] at most, for open pages to take the ending and the report


class LiveServer:
    def __init__(self, board: Board) -> None:
        self.board, self.token = board, secrets.token_urlsafe(24)
        self.listeners: set[_Ending] = set()
        self._sockets = netutil.bind_sockets(0, LOOPBACK)
        self.address = f"http://{LOOPBACK}:{self._sockets[0].getsockname()[1]}/?token={self.token}"
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=asyncio.run, args=(self._serve(),), name="argus-live", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self.board.close()
        self._stopping.set()
        self._thread.join(timeout=LAST_WORDS + 2)

    async def _serve(self) -> None:
        routes: Any = [
            ("/", _Page),
            ("/setting", _Setting),
            ("/state", _State),
            ("/ending", _Ending),
            (r"/camera/(\w+)", _Camera),
            (rf"/({'|'.join(get_args(Action))})/(\w+)", _Order),
        ]
        application = web.Application(routes, live=self, log_function=lambda _: None)
        server = httpserver.HTTPServer(application, max_body_size=1024, idle_connection_timeout=10)
        server.add_sockets(self._sockets)
        while not self._stopping.is_set():
            await asyncio.sleep(0.1)
        server.stop()
        await self._say_last_words()
        await server.close_all_connections()

    async def _say_last_words(self) -> None:
        """They are pushed, since a tab in the background asks only once a minute. No page can link to a file."""
        if not self.listeners:
            return
        words = {"setting": self.board.setting, "state": self.board.state()}
        if path := self.board.report:
            with suppress(OSError):
                words["report"] = {"path": str(path), "page": path.read_text("utf-8")}
        message = to_json(words, inf_nan_mode="null")
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*(each.say_last(message) for each in self.listeners)), LAST_WORDS)


class _Guarded(web.RequestHandler):
    def initialize(self) -> None:
        self.live: LiveServer = self.settings["live"]

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "same-origin")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")

    def prepare(self) -> None:
        """Any page in the browser can reach loopback, even under a name of its own. A tunnel may change the port."""
        request, own_origin = self.request, f"http://{self.request.host}"
        is_own = (
            request.host_name in (LOOPBACK, "localhost") and request.headers.get("Origin", own_origin) == own_origin
        )
        token = request.query_arguments.get("token", [b""])[-1]
        if not (is_own and hmac.compare_digest(token, self.live.token.encode())):
            self.set_status(403)
            self.finish("Open the whole address that `argus run --watch` printed.\n")

    def _reply(self, content: bytes, kind: str) -> None:
        self.set_header("Content-Type", kind)
        self.write(content)

    def _reply_with(self, data: Any) -> None:
        self._reply(to_json(data, inf_nan_mode="null"), "application/json")


class _Page(_Guarded):
    def get(self) -> None:
        page = map_page("live/live.html", ["live/orders.js", "live/live.js"], ["live/live.css"])
        self._reply(page.encode(), "text/html; charset=utf-8")


class _Setting(_Guarded):
    def get(self) -> None:
        self._reply_with(self.live.board.setting)


class _State(_Guarded):
    def get(self) -> None:
        self._reply_with(self.live.board.state())


class _Ending(_Guarded, websocket.WebSocketHandler):
    def open(self, *_: str, **__: str) -> None:
        self.live.listeners.add(self)

    def on_close(self) -> None:
        self.live.listeners.discard(self)

    def on_message(self, message: str | bytes) -> None:
        """A page has nothing to say here."""

    async def say_last(self, message: bytes) -> None:
        with suppress(websocket.WebSocketClosedError):
            await self.write_message(message)
        self.close()
        while self in self.live.listeners:
            await asyncio.sleep(0.02)


class _Camera(_Guarded):
    def get(self, name: str) -> None:
        if (jpeg := self.live.board.picture(name)) is None:
            raise web.HTTPError(404)
        self._reply(jpeg, "image/jpeg")


class _Order(_Guarded):
    def post(self, action: Action, whom: str) -> None:
        operator = self.live.board.operator
        if whom != "all" and whom not in operator.words:
            raise web.HTTPError(404)
        operator.tell(action, list(operator.words) if whom == "all" else [whom])
        self._reply_with(dict(operator.words))
