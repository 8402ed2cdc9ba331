"""A common map with a transform Bₖ for each source, as `targets.by_source` describes it."""

import numpy as np

from pfds_solver.analysis.procrustes import oriented, reflected_to, rotated_to, signed
from pfds_solver.arrays import Floats
from pfds_solver.constraints.free import Free
from pfds_solver.geometry import extra_axes_turned
from pfds_solver.problem import SourceModel
from pfds_solver.targets.by_source import SourceTargets


class BySource(Free):
    def __init__(self, targets: SourceTargets) -> None:
        super().__init__(targets)
        self.sources, self.has_axes = targets, self.options.model is SourceModel.INDSCAL

    def admissible(self, z: Floats) -> Floats:
        return self.sources.with_transforms(z)

    def centred(self, z: Floats) -> Floats:
        return np.concatenate([super().centred(z[..., : self.n]), z[..., self.n :]], axis=-1)

    def v_times(self, z: Floats, single_precision: bool = False) -> Floats:
        product = np.zeros_like(z)
        product[..., : self.n] = self.pairs.v_times(z[..., : self.n])
        return product

    def turned(self, z: Floats) -> Floats:
        return extra_axes_turned(z, self.p)

    def precondition(self, gradient: Floats) -> Floats:
        """The curvature in Bₖ is at most X′VX over the number of sources, whose trace is near 2."""
        points = super().precondition(np.ascontiguousarray(gradient[..., : self.n]))
        share = len(self.sources.separately.delta) / 2
        return np.concatenate([points, share * gradient[..., self.n :]], axis=-1)

    def _common_factor(self, z: Floats) -> Floats:
        """The root of the mean Bₖ Bₖ′, which belongs to the common map."""
        b = self.sources.transforms(z)
        values, vectors = np.linalg.eigh((b @ b.swapaxes(2, 3)).mean(axis=1))
        roots = np.sqrt(np.maximum(values, 1e-24))[:, None]
        root: Floats = (vectors * roots) @ vectors.swapaxes(1, 2)
        return root

    def maps_of(self, x: Floats) -> Floats:
        return self._common_factor(x) @ x[..., : self.n]

    def finished(self, x: Floats, towards: Floats | None) -> Floats:
        """The mean Bₖ Bₖ′ is the identity, and each Bₖ is symmetric and never negative."""
        common = self.maps_of(x[None])[0].T
        if not self.has_axes:
            points = oriented(common) if towards is None else rotated_to(common, towards)
        elif towards is None:
            points = signed(common[:, np.argsort(-common.var(axis=0), kind="stable")])
        else:
            points = reflected_to(common, towards)
        u, _, vt = np.linalg.svd(common.T @ points)
        turn = np.round(u @ vt) if self.has_axes else u @ vt
        b = turn.T @ np.linalg.solve(
            self._common_factor(x[None]), self.sources.transforms(x[None])[0]
        )
        u, values, _ = np.linalg.svd(b)
        b = (u * values[:, None]) @ u.swapaxes(1, 2)
        if self.options.model is not SourceModel.IDIOSCAL:
            b = (b if self.has_axes else np.ones_like(b)) * np.eye(self.p)
        return np.vstack([points, *b])
