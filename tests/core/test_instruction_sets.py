"""Every copy of the hot loops gives the same answers, and runs only where it can."""

import json
import os
import platform
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

from specrank import _core
from tests.helpers import FIXED, run_python

# The large league is computed in floats.
RANK_ALL = """
import json, specrank as sr, specrank._core as core, sys
small, large = sr.simulate(60, 900), sr.simulate(60_000, 600_000)
settings = json.loads(sys.argv[1])
scores = [sr.rank(small.matches, small.X, name, **s).scores_ for name, s in settings.items()]
scores += [sr.rank(large.matches, None, m, **settings[m]).scores_[:60] for m in ("bt", "svd")]
print(json.dumps([core.ISA, [s.tolist() for s in scores]]))
"""


def test_instruction_sets_agree():
    results = [
        json.loads(run_python(RANK_ALL, json.dumps(FIXED), SPECRANK_ISA=isa))
        for isa in _core.AVAILABLE
    ]
    assert tuple(isa for isa, _ in results) == _core.AVAILABLE
    for _, scores in results:
        np.testing.assert_allclose(scores[:-2], results[0][1][:-2], atol=1e-6)
        np.testing.assert_allclose(scores[-2:], results[0][1][-2:], atol=1e-3)


def test_an_unknown_instruction_set_is_refused():
    code = "try:\n import specrank\nexcept ImportError as error:\n print(error)"
    message = f"SPECRANK_ISA is 'mmx'; here it can be {', '.join(_core.AVAILABLE)}.\n"
    assert run_python(code, SPECRANK_ISA="mmx") == message


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
)
@pytest.mark.parametrize(("processor", "best"), [("Nehalem", "baseline"), ("Haswell", "avx2")])
def test_an_older_processor_meets_no_instruction_that_it_lacks(processor, best, tmp_path):
    """It would, if the linker had kept a wider copy of some inline function for every caller."""
    code = """
import json, numpy as np, specrank as sr, specrank._core as core, sys
league = sr.simulate(40, 300)
for name, settings in json.loads(sys.argv[1]).items():
    sr.make_ranker(name, **settings).fit(league.matches, league.X)
# In floats:
sr.BradleyTerry(10).fit(sr.simulate(50_001, 60_000).matches)
core.rbf_factor(np.linspace(0, 9, 1_001)[:, None], 1.0, 40, 0, 1)[0].whitener(0, 1)
print(core.ISA)
"""
    python = ["qemu-x86_64", "-cpu", processor, sys.executable, "-c"]
    probe = subprocess.run([*python, "import numpy"], cwd=tmp_path, capture_output=True)
    if probe.returncode == -signal.SIGILL and (kernels := os.environ.get("OPENBLAS_CORETYPE")):
        pytest.skip(f"NumPy itself cannot start on {processor} with OPENBLAS_CORETYPE={kernels}")
    command = [*python, code, json.dumps(FIXED)]
    environment = {**os.environ, "SPECRANK_ISA": ""}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() == (best if best in _core.AVAILABLE else "baseline")
