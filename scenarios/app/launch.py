"""Start Solara's server on loopback, offline, and with its telemetry off."""

import os
import socket
import sys
from importlib.metadata import PackageNotFoundError, version

from network.errors import InputError

SCENARIO_VARIABLE = "SKYTOLL_SCENARIO"
HOST = "127.0.0.1"


def launch(source: str, port: int, open_browser: bool) -> None:
    """Replace this process with the server."""
    try:
        for package in ("solara", "solara-assets", "altair"):
            version(package)
    except PackageNotFoundError:
        raise InputError(
            'The dashboard is an extra. In the skytoll folder, run: pip install ".[app]"'
        ) from None
    try:
        socket.create_server((HOST, port)).close()
    except OSError:
        raise InputError(
            f"Port {port} is in use or not allowed. Choose another with --port."
        ) from None
    environment = os.environ | {
        SCENARIO_VARIABLE: source,
        "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
        "SOLARA_ASSETS_PROXY": "true",
        # Every asset is installed. Should one be missing, the request fails here at home.
        "SOLARA_ASSETS_CDN": f"http://{HOST}:{port}/static/no-cdn/",
        "SOLARA_THEME_SHOW_BANNER": "false",
    }
    command = [sys.executable, "-W", "ignore:Cookies with samesite"]  # It is about embedded pages.
    command += ["-m", "solara", "run", "scenarios.app.page"]
    command += ["--host", HOST, "--port", str(port), "--no-check-version", "--production"]
    command += ["--open" if open_browser else "--no-open"]
    os.execve(sys.executable, command, environment)
