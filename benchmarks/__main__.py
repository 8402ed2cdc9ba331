"""`python -m benchmarks [NAME ...]` prints Markdown tables. Without a name it runs them all."""

import sys
from importlib import import_module

NAMES = (
    *("schedule", "quality", "unseen", "speed", "middle", "kernel", "scale", "large", "few"),
    *("graphs", "ordinal", "models", "reading", "plots", "analyses", "latency", "load"),
    *("faults", "chance", "calibration", "designs", "page", "moves", "work"),
    *("bounds", "following", "batches"),
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}\n", flush=True)
    import_module(f"benchmarks.{name}").main()
