"""`h2ma verify`"""

from argparse import Namespace

from h2ma._util.parameters import Parameter
from h2ma.commands import common
from h2ma.limits.limits import read_within_limit
from h2ma.sharing import bundle, verify

_SAMPLE = Parameter("sample", None, "", "", kind=int, low=1)


def main(options: Namespace) -> int:
    sample = None if options.sample is None else _SAMPLE.whole(options.sample)
    results = bundle.read(read_within_limit(options.bundle))
    reruns = common.compute(verify.choose(results, sample), options, fresh=True)
    verification = verify.compare(results, reruns)
    common.show("\n  ".join([verification.summary, *verification.details]))
    return int(verification.outcome == verify.DIFFERENT)
