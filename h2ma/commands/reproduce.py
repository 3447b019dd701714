"""`h2ma reproduce`"""

from argparse import Namespace
from functools import partial

from h2ma._util.errors import InputError
from h2ma.commands import common
from h2ma.commands.terminal import as_text
from h2ma.paper import shipping
from h2ma.running import stand_ins
from h2ma.storage.record_tables import MANIFEST


def main(options: Namespace) -> None:
    experiment = common.experiment_from(options)
    studies = [stand_ins.runnable(study, None) for study in shipping.paper_studies(experiment)]
    for study in studies:
        study.check_limits()
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {options.out}: {error.strerror}.") from None
    common.check_destinations(options.out / MANIFEST)
    compute_all = partial(common.compute, options=options, use_shipped=False)
    claims = shipping.write(options.out, studies, compute_all)
    common.say(f"Wrote {options.out}.")
    common.show(as_text(claims))
