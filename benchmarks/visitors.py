"""Visitors that speak Streamlit's protocol, so that fifty browsers do not starve the server."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Barrier
from typing import NamedTuple
from urllib.request import ProxyHandler, build_opener

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.server import Server


class View(NamedTuple):
    seconds: float
    charts_and_tables: int
    errors: int


class Visitor:
    """One session. `elements` are those of the page as it was last drawn."""

    def __init__(self, server: Server, socket: ClientConnection) -> None:
        self._server, self._socket = server, socket
        self._session, self._page, self._query = "", "", ""
        self.elements: list[Element] = []

    def open(self, path: str) -> View:
        """Timed until the page's last element has arrived."""
        self._page, _, self._query = path.partition("?")
        return self._draw(BackMsg())

    def choose(self, option: str) -> View:
        """In whichever select box offers it."""
        request = BackMsg()
        (box,) = (e.selectbox for e in self.elements if option in e.selectbox.options)
        request.rerun_script.widget_states.widgets.add(id=box.id, string_value=option)
        return self._draw(request)

    def wait_for_jobs(self) -> View:
        while True:
            view = self._draw(BackMsg())
            if not any(element.HasField("progress") for element in self.elements):
                return view
            time.sleep(1)

    def download(self, name: str) -> bytes:
        """`name` is a part of the file's name."""
        request, buttons = BackMsg(), (element.download_button for element in self.elements)
        operation = request.backend_operation_request
        operation.request_id, operation.session_id = name, self._session
        operation.deferred_file.file_id = next(b for b in buttons if name in b.id).deferred_file_id
        self._socket.send(request.SerializeToString())
        *_, reply = self._messages_until("backend_operation_response")
        address = self._server.url + reply.backend_operation_response.deferred_file.url
        with build_opener(ProxyHandler({})).open(address) as response:
            return bytes(response.read())

    def _draw(self, request: BackMsg) -> View:
        request.rerun_script.page_name, request.rerun_script.query_string = self._page, self._query
        started, self.elements = time.perf_counter(), []
        self._socket.send(request.SerializeToString())
        for message in self._messages_until("script_finished"):
            self._session = message.new_session.initialize.session_id or self._session
            self._query = message.page_info_changed.query_string or self._query
            if message.delta.HasField("new_element"):
                self.elements.append(message.delta.new_element)
        charts = sum(element.HasField("plotly_chart") for element in self.elements)
        errors = sum(
            element.HasField("exception") or element.alert.format == Alert.ERROR
            for element in self.elements
        )
        return View(time.perf_counter() - started, charts, errors)

    def _messages_until(self, last: str) -> Iterator[ForwardMsg]:
        while True:
            yield (message := ForwardMsg.FromString(self._socket.recv(900, decode=False)))
            if message.WhichOneof("type") == last:
                return


@contextmanager
def arrive(server: Server) -> Iterator[Visitor]:
    with connect(
        f"ws://127.0.0.1:{server.port}/_stcore/stream",
        subprotocols=[Subprotocol("streamlit")],
        max_size=None,
        proxy=None,
        ping_interval=None,
    ) as socket:
        yield Visitor(server, socket)


def visit(server: Server, paths: Sequence[str], together: Barrier | None = None) -> list[View]:
    """Open each path in one session."""
    views = []
    with arrive(server) as visitor:
        for path in paths:
            if together:
                together.wait(120)
            views.append(visitor.open(path))
    return views


def crowd(server: Server, routes: Sequence[Sequence[str]]) -> list[View]:
    """One visitor a route, all asking for their next page at the same instant."""
    together = Barrier(len(routes))
    with ThreadPoolExecutor(len(routes)) as pool:
        visits = pool.map(lambda paths: visit(server, paths, together), routes)
        return [view for views in visits for view in views]
