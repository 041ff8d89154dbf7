import re
from dataclasses import asdict

import pytest

from gramsample import GramsampleError
from gramsample.limits import Limits


@pytest.mark.parametrize("name", asdict(Limits()))
def test_a_limit_states_its_unit(name):
    limits = Limits(**{name: 1})
    with pytest.raises(GramsampleError) as refused:
        limits.check(name, 2000, "it")
    unit = re.match(r"it needs 2,000 ([a-z]+s), past", str(refused.value))[1]
    assert (unit == "bytes") == (name in ("memory", "file_size"))
    with pytest.raises(GramsampleError, match=f"past the limit {name}=1 {unit};"):
        limits.allowance(name, "it")(2)
