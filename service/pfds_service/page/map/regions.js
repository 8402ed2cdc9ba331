// A group's outline, as in pfds/plots/regions.py: its spread, its centre's 95% region, or its convex hull.

const CHI_SQUARED = -2 * Math.log(0.05);
const CORNERS = 96;

function ellipse(points, ofCentre) {
  const mean = (of) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [mx, my] = [mean(([x]) => x), mean(([, y]) => y)];
  const n = points.length;
  // In a plane, the 95% point of Hotelling's T² is n − 1 times this.
  const factor = ofCentre ? 0.05 ** (-2 / (n - 2)) - 1 : (CHI_SQUARED * n) / (n - 1);
  const [xx, xy, yy] = [([x]) => (x - mx) ** 2, ([x, y]) => (x - mx) * (y - my), ([, y]) => (y - my) ** 2].map((of) => factor * mean(of));
  // The covariance's Cholesky factor takes a circle to the ellipse.
  const a = Math.sqrt(xx);
  const b = a ? xy / a : 0;
  const c = Math.sqrt(Math.max(0, yy - b * b));
  return Array.from({ length: CORNERS }, (_, k) => {
    const angle = (2 * Math.PI * k) / CORNERS;
    return [mx + a * Math.cos(angle), my + b * Math.cos(angle) + c * Math.sin(angle)];
  });
}

function hull(points) {
  const turnsLeft = (o, a, b) => (a[0] - o[0]) * (b[1] - o[1]) > (a[1] - o[1]) * (b[0] - o[0]);
  const half = (ordered) => {
    const chain = [];
    for (const point of ordered) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.reverse())];
}

// `kind` is sd, se or hull. Null for a group with too few members.
export function outline(points, kind) {
  if (points.length < (kind === "hull" ? 2 : 3)) return null;
  return kind === "hull" ? hull(points) : ellipse(points, kind === "se");
}
