"""Who gets into `specneed serve`."""

import shutil
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from specneed.flows import run
from specneed.pipeline.orchestration.guard import refusal

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.mark.parametrize(
    ("listening_on", "host", "origin", "admitted"),
    [
        ("127.0.0.1", "127.0.0.1:4200", None, True),
        ("127.0.0.1", "localhost:9999", "http://localhost:9999", True),  # through a tunnel
        ("::1", "[::1]:4200", "http://[::1]:4200", True),
        ("127.0.0.1", "127.0.0.1:4200", "http://127.0.0.1:4201", False),
        ("127.0.0.1", "127.0.0.1:4200", "null", False),
        ("127.0.0.1", "127.0.0.1:4200", "", False),
        ("127.0.0.1", "page.invalid:4200", "http://page.invalid:4200", False),
        ("127.0.0.1", "localhost.page.invalid", None, False),
        ("127.0.0.1", "page.invalid@localhost", None, False),
        ("127.0.0.1", "localhost:page.invalid", None, False),
        ("127.0.0.1", "", None, False),
        ("127.0.0.1", "192.0.2.1:4200", None, False),
        ("0.0.0.0", "192.0.2.1:4200", "http://192.0.2.1:4200", True),
        ("0.0.0.0", f"{socket.gethostname()}:4200", None, True),
        ("0.0.0.0", "Named.invalid", "https://Named.invalid", True),
        ("0.0.0.0", "page.invalid:4200", None, False),
    ],
)
def test_the_rule(listening_on, host, origin, admitted, monkeypatch):
    monkeypatch.setenv("SPECNEED_SERVER_NAMES", "other.invalid, named.invalid")
    headers = {"host": host} | ({} if origin is None else {"origin": origin})
    assert (refusal(headers, listening_on) is None) == admitted


def websocket_status(served, path, host=None, **options):
    address = served.url.removeprefix("http://")
    with socket.create_connection(("127.0.0.1", int(address.partition(":")[2]))) as own:
        try:
            with connect(f"ws://{host or address}{path}", sock=own, proxy=None, **options):
                return 101
        except InvalidStatus as error:
            return error.response.status_code


def test_a_plain_client_gets_in_and_a_foreign_origin_or_host_does_not(served):
    statuses = [
        served.api.post("/flow_runs/filter", json={}, headers=headers).status_code
        for headers in ({}, {"Origin": served.url}, {"Origin": "null"}, {"Host": "page.invalid"})
    ]
    assert statuses == [200, 200, 403, 403]
    events = partial(websocket_status, served, "/api/events/in", subprotocols=["prefect"])
    assert [events(), events(origin="null"), events(host="page.invalid")] == [101, 403, 403]
    assert websocket_status(served, "/specneed/tracking") == 403  # without the secret
    assert "Other users of this machine" in served.said
    assert "PREFECT_SERVER_API_AUTH_STRING" in served.said


def test_another_address_needs_the_auth_string(cli):
    status, _, error = cli("serve", "--host", "0.0.0.0")
    assert (status, "PREFECT_SERVER_API_AUTH_STRING" in error) == (2, True)


TRY_TO_GET_IN = """async ([url, name]) => {
    const worked = (promise) => promise.then(() => true, () => false);
    const json = {"content-type": "application/json"};
    const read = fetch(`${url}/api/artifacts/filter`, {method: "POST", body: "{}", headers: json});
    // A body without a type needs no preflight, and Prefect takes it for JSON.
    const body = new Blob([JSON.stringify({name})]);
    await worked(fetch(`${url}/api/flows/`, {method: "POST", mode: "no-cors", body}));
    const socket = new Promise((onopen, onerror) => Object.assign(
        new WebSocket(`${url.replace("http", "ws")}/api/events/out`, "prefect"), {onopen, onerror}
    ));
    return [await worked(read.then((answer) => answer.json())), await worked(socket)];
}"""


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_in_a_browser_the_ui_works_and_another_page_does_not(served, tiny, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    flow_run = served.flow_run(run(tiny))
    (tmp_path / "index.html").write_text("<p>Another page", "utf-8")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other, playwright.sync_playwright() as p:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        page = p.chromium.launch(executable_path=CHROMIUM, args=[only_loopback]).new_page()
        page.set_default_timeout(120_000)
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        assert page.evaluate(TRY_TO_GET_IN, [served.url, "from-another-page"]) == [False, False]
        link = f"{served.url}/v2/runs/flow-run/{flow_run['id']}"
        page.evaluate("url => { location = url }", link)
        page.get_by_text(flow_run["name"]).first.wait_for()
        assert page.evaluate(TRY_TO_GET_IN, [served.url, "from-the-ui"]) == [True, True]
        other.shutdown()
    made = {flow["name"] for flow in served.find("flows")}
    assert made & {"from-another-page", "from-the-ui"} == {"from-the-ui"}
