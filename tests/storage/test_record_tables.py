import numpy as np
import pytest

from h2ma.experiments.record import Record, columns
from h2ma.storage.record_tables import pack_blocks, unpack_blocks


@pytest.mark.parametrize("count", [-1, 0, 255, 256, 65_535, 65_536, 2**32])
def test_narrow_steps_read_as_they_were_written(count):
    steps = np.array([[2, 1, count, count, 0.1], [0, 0, 3, 4, 1e-300]])
    names = columns("steps", 2)
    blocks = unpack_blocks(pack_blocks([steps, steps[:0]], names), names, 2, narrow=True)
    full, empty = (Record({"steps": rows}, 2) for rows in blocks)
    np.testing.assert_array_equal(full.table("steps"), steps, strict=True)
    assert empty.table("steps").shape == (0, 5)
    assert full.size < steps.nbytes
