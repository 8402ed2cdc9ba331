"""Features of up to a million objects. Each size runs in a process of its own. Linux only."""

import gzip
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

import numpy as np
import psutil
from scipy.spatial.distance import pdist

import pfds
from benchmarks.measuring import header, peak_memory, row, timed
from tests.support.processes import Service

FASHION = Path("/usr/share/datasets/fashion-mnist")


def _clusters(n: int) -> np.ndarray:
    random = np.random.default_rng(0)
    centres, x = 2 * random.standard_normal((12, 32)), random.standard_normal((n, 32))
    for part in np.array_split(x, 100):
        part += centres[random.integers(12, size=len(part))]
    return x


def _one(n: int, level: str) -> None:
    x = _clusters(n)
    before = psutil.Process().memory_info().rss
    result, seconds = timed(pfds.solve, features=x, level=level)
    peak = peak_memory()
    print(result.stress_1, seconds, 1 + (peak - before) / x.nbytes)


def _growth() -> None:
    header("n", "Level", "Stress-1", "Seconds", "Peak memory, as times the input")
    sizes = [(n, "ratio") for n in (100_000, 300_000, 1_000_000)]
    for n, level in (*sizes, (100_000, "interval"), (100_000, "ordinal")):
        printed = subprocess.check_output([sys.executable, "-m", __name__, str(n), level])
        stress, seconds, memory = map(float, printed.split())
        row(f"{n:,}", level, f"{stress:.4f}", f"{seconds:.1f}", f"{memory:.1f}")


def _processor_seconds(service: Service) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in service.family())


def _served(x: np.ndarray, workers: int) -> tuple[np.ndarray, list[float]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), workers=workers) as service,
        pfds.Client(service.url) as client,
    ):
        job, accepting = timed(client.submit, features=x)
        before = _processor_seconds(service)
        result, solving = timed(client.result, job.id)
        used = _processor_seconds(service) - before
        peak = max(peak_memory(process.pid) for process in service.family())
    return result.configuration, [accepting, solving, peak / x.nbytes, used]


def _ceiling() -> float:
    """What two processes that share nothing get done, as a multiple of one's work. A virtual
    machine's second core is often worth less than its first."""
    command = [sys.executable, "-m", __name__, "200000", "ratio"]

    def rate(count: int) -> float:
        runs = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(count)]
        return sum(1 / float(run.communicate()[0].split()[1]) for run in runs)

    return rate(2) / rate(1)


def _workers() -> None:
    header("Workers", "Seconds to accept", "To solve and fetch", "Largest process", "The same map")
    x = _clusters(1_000_000)
    turns, ceilings = [], []
    for _ in range(5):
        turns.append({workers: _served(x, workers) for workers in (1, 2)})
        ceilings.append(_ceiling())
    for workers in (1, 2):
        maps, figures = zip(*(turn[workers] for turn in turns), strict=True)
        accepting, solving, peak, _ = np.median(figures, axis=0)
        same = all(np.array_equal(turns[0][1][0], y) for y in maps)
        row(workers, f"{accepting:.1f}", f"{solving:.1f}", f"{peak:.1f} × the input", same)
    print()
    for turn, ceiling in zip(turns, ceilings, strict=True):
        (_, alone, _, work), (_, together, _, shared_work) = turn[1][1], turn[2][1]
        # The cores kept busy are the service's doing. What a second of theirs is worth is not.
        print(
            f"- Two workers {alone / together:.2f} × as fast as one. They kept "
            f"{shared_work / together:.2f} cores busy against {work / alone:.2f}, and used "
            f"{shared_work / work:.2f} × the processor time. "
            f"Two separate processes: {ceiling:.2f} ×."
        )


def _pymde(x: np.ndarray) -> np.ndarray:
    # It imports torchvision only for its data sets.
    sys.modules.setdefault("torchvision", ModuleType("torchvision"))
    import pymde
    import torch

    torch.set_num_threads(1)
    pymde.seed(0)
    # Its own `preserve_distances` takes all differences at once, which needs over 60 GB.
    edges = pymde.preprocess.sample_edges(len(x), 10**7, seed=0)
    delta = np.empty(len(edges), np.float32)
    for k in range(0, len(edges), 200):
        i, j = edges[k : k + 200].numpy().T
        differences = x[i] - x[j]
        delta[k : k + 200] = np.sqrt(np.vecdot(differences, differences))
    problem = pymde.MDE(len(x), 2, edges, pymde.losses.Quadratic(torch.from_numpy(delta)))
    return problem.embed().numpy()


def _fashion() -> None:
    files = [FASHION / f"{part}-images-idx3-ubyte.gz" for part in ("train", "t10k")]
    pixels = b"".join(gzip.decompress(file.read_bytes())[16:] for file in files)
    x = np.frombuffer(pixels, np.uint8).reshape(-1, 784).astype(np.float32)
    # Ten disjoint sets of rows, since one set's stress strays by some tenths of a per cent.
    sets = np.random.default_rng(1).permutation(len(x))[:15_000].reshape(10, -1)
    deltas = np.concatenate([pdist(x[rows]) for rows in sets])
    tools = {"pfds": lambda x: pfds.solve(features=x).configuration}
    header("Fashion-MNIST", "Stress", "Seconds")
    for name, tool in (tools | ({"PyMDE": _pymde} if find_spec("pymde") else {})).items():
        y, seconds = timed(tool, x)
        d = np.concatenate([pdist(y[rows]) for rows in sets])
        row(name, f"{1 - (d @ deltas) ** 2 / (d @ d) / (deltas @ deltas):.5f}", f"{seconds:.1f}")


def main() -> None:
    _growth()
    _workers()
    if FASHION.is_dir():
        _fashion()
    else:
        print("\nFashion-MNIST is left out: install Debian's dataset-fashion-mnist.")


if __name__ == "__main__":
    _one(int(sys.argv[1]), sys.argv[2])
