"""Check that a wheel, and an install from git, each serve every page outside the checkout.

The second install has no pygmo, as on macOS and Windows, and must run the README's commands too.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.server import serve
from benchmarks.visitors import visit
from h2ma.dashboard.routes import ROUTES

CHECKOUT = Path(__file__).resolve().parent.parent
WITHOUT_RESULTS = {"method", "your_results", "bundle"}


def run(*command: str | Path, folder: Path) -> None:
    subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL)


def check(source: str, folder: Path, *pip_options: str) -> None:
    scripts = folder / "venv" / "bin"
    run(scripts / "pip", "install", "--quiet", *pip_options, source, folder=folder)
    run(scripts / "h2ma", "run", "--budget", "200", "--runs", "1", "--fresh", folder=folder)
    run(scripts / "h2ma", "report", "--out", "companion.html", folder=folder)
    with serve(folder, [str(scripts / "h2ma")]) as server:
        views = visit(server, [route.path for route in reversed(ROUTES.values())])
        if f"127.0.0.1:{server.port}" not in server.log.read_text():
            sys.exit(f"{source}: the server does not listen on loopback alone.")
    for name, view in zip(reversed(ROUTES), views, strict=True):
        if view.errors or not (view.charts_and_tables or name in WITHOUT_RESULTS):
            sys.exit(f"{source}: the {name} page is broken.\n{server.log.read_text()}")
    print(f"{source}: all {len(views)} pages work.")


def check_readme(folder: Path) -> None:
    scripts, readme = folder / "venv" / "bin", (CHECKOUT / "README.md").read_text(encoding="utf-8")
    commands = [
        shlex.split(line, comments=True)
        for block in re.findall(r"```sh\n(.*?)```", readme, re.DOTALL)
        for line in block.replace("\\\n", "").splitlines()
        if line.startswith("h2ma ") and not line.startswith("h2ma app")
    ]
    examples = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    if not (commands and examples):
        sys.exit("The README's commands were not found.")
    for program, *arguments in commands:
        run(scripts / program, *arguments, folder=folder)
    run(scripts / "python", "-c", "\n".join(examples), folder=folder)
    print(f"The README's {len(commands)} commands and its Python work without pygmo.")


if __name__ == "__main__":
    os.environ.pop("PYTHONPATH", None)  # the installed copy must not see the checkout
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        os.environ["H2MA_CACHE_DIR"] = str(work / "cache")
        run(sys.executable, "-m", "build", "--quiet", "--outdir", work, CHECKOUT, folder=work)
        run(sys.executable, "-m", "venv", "venv", folder=work)
        check(str(next(work.glob("*.whl"))), work, "--constraint", f"{CHECKOUT}/requirements.txt")
        run(work / "venv/bin/pip", "uninstall", "--quiet", "--yes", "pygmo", folder=work)
        shutil.rmtree(work / "cache", ignore_errors=True)
        check(f"git+{CHECKOUT.as_uri()}", work, "--force-reinstall", "--no-deps")
        check_readme(work)
