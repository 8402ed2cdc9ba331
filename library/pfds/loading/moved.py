"""Modules under the paths of earlier releases, which programs and pickles still name."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "analyses": ["pfds.reporting.analyses"],
    "arguments": ["pfds.options.arguments"],
    "blas": ["pfds_solver.blas"],
    "csv_text": ["pfds.results.csv_text"],
    "frames": ["pfds.results.frames"],
    "importing": ["pfds.loading.collecting"],
    "interpretation": ["pfds.reporting.interpretation"],
    "notebook": ["pfds.results.notebook"],
    "other_models": ["pfds.inputs.preferences"],
    "outcome": ["pfds.reporting.outcome"],
    "paths": ["pfds.inputs.paths"],
    "placing": ["pfds.reporting.placing"],
    "progress": ["pfds.results.progress"],
    "records": ["pfds.schema.inspection", "pfds.schema.job", "pfds.schema.result"],
    "report": ["pfds.reporting.report", "pfds.reporting.running"],
    "request": ["pfds.client.request"],
    "signatures": ["pfds.options.signatures"],
}
"""For each old module of `pfds`, those that now hold its contents."""
_RENAMED = {
    "ResultDocument": "Result",
    "ResultFields": "Findings",
    "PlacementsDocument": "Placements",
}
"""The old name of each class that has a new one."""


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        return ModuleSpec(name, self) if package == "pfds" and module in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        for path in _MOVED[module.__name__.removeprefix("pfds.")]:
            for name, value in vars(import_module(path)).items():
                if not name.startswith("_"):
                    setattr(module, _RENAMED.get(name, name), value)


def keep_old_paths() -> None:
    sys.meta_path.append(_OldPaths())
