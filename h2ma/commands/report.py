"""`h2ma report`"""

from argparse import Namespace

from h2ma._util.files import write_output
from h2ma.commands import common
from h2ma.content import companion
from h2ma.experiments.spec import PAPER
from h2ma.limits.limits import read_within_limit
from h2ma.sharing import bundle, report


def main(options: Namespace) -> None:
    common.check_destinations(options.out)
    if options.bundle:
        content = report.render(bundle.read(read_within_limit(options.bundle)))
    else:
        records = common.compute(companion.run_specs(PAPER), options)
        content = report.render_companion(PAPER, records)
    write_output(options.out, content)
    common.say(f"Wrote {options.out}.")
