"""Measurements behind the docs. Run each from the checkout, as `python -m benchmarks.speed`."""

import os

# Before NumPy loads, so that we and our peers get the single BLAS thread that workers have.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"
