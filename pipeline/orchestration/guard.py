"""Keeps web pages out of our servers. A browser lets any page send requests to loopback."""

import ipaddress
import os
import socket
from collections.abc import Mapping
from urllib.parse import urlsplit

from specneed.pipeline.orchestration.processes import is_loopback


def _is_ours(host_header: str, listening_on: str) -> bool:
    """A stranger's name can be made to point here, after which his page counts as our own."""
    try:
        parts = urlsplit(f"//{host_header}")
        name, _ = parts.hostname or "", parts.port
    except ValueError:
        return False
    if parts.netloc != host_header or "@" in host_header:
        return False
    names = [listening_on, *os.environ.get("SPECNEED_SERVER_NAMES", "").replace(",", " ").split()]
    if is_loopback(name) or name in map(str.lower, names):
        return True
    if is_loopback(listening_on):
        return False
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name == socket.gethostname().lower()
    return True


def refusal(headers: Mapping[str, str], listening_on: str) -> str | None:
    """Why a request or a websocket may not come in."""
    host = headers.get("host", "")
    if not _is_ours(host, listening_on):
        return "Unknown Host. If the name is this machine's, put it in SPECNEED_SERVER_NAMES."
    own_origins = (f"http://{host}", f"https://{host}")
    # A script, image or frame is fetched without an Origin. A link to the UI may be followed.
    embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site") and (
        headers.get("sec-fetch-dest") != "document"
    )
    if embedded or headers.get("origin", own_origins[0]) not in own_origins:
        return "A page of another origin may not use this server."
    return None
