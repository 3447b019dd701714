"""`h2ma app`"""

import os
import runpy
import sys
from argparse import Namespace
from importlib import import_module

from h2ma._util.locations import APP_FOLDER
from h2ma._util.parameters import Parameter
from h2ma.dashboard import home
from h2ma.limits import limits

_PORT = Parameter("port", None, "", "", kind=int, low=1, high=65_535)


def main(options: Namespace) -> None:
    allowed = {limit: limit.value for limit in limits.ALL}  # a mistyped limit fails here, not later
    address = options.address or os.environ.get("STREAMLIT_SERVER_ADDRESS") or "127.0.0.1"
    flags = ["--server.address", address, "--server.maxUploadSize", str(allowed[limits.UPLOAD])]
    if options.port is not None:
        flags += ["--server.port", str(_PORT.whole(options.port))]
    _load_ahead()
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def _load_ahead() -> None:
    """What the first visitor would otherwise wait for."""
    import_module("h2ma.dashboard.live")
    home.build_ahead()
