"""Speed, memory and quality, each beside a peer or a baseline measured in the same run."""

import os

# One thread each, unless a benchmark says otherwise.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
