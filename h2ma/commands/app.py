"""`h2ma app`"""

import os
import subprocess
import sys
from argparse import Namespace

from h2ma.experiments import limits
from h2ma.locations import APP_FOLDER
from h2ma.parameters import Parameter

_PORT = Parameter("port", None, "", "", kind=int, low=1, high=65_535)


def main(options: Namespace) -> int:
    allowed = {limit: limit.value for limit in limits.ALL}  # a mistyped limit fails here, not later
    command = [sys.executable, "-m", "streamlit", "run", str(APP_FOLDER / "app.py")]
    command += ["--server.maxUploadSize", str(allowed[limits.UPLOAD])]
    if options.port is not None:
        command += ["--server.port", str(_PORT.whole(options.port))]
    if options.address is not None:
        command += ["--server.address", options.address]
    if os.name == "posix":
        os.execv(sys.executable, command)  # one process, so that signals reach the server itself
    return subprocess.call(command)
