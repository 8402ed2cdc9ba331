// The part of a scene that is in view: its two ranges, on an area of so many pixels.

export class Frame {
  constructor(ranges, size) {
    Object.assign(this, { ranges, size });
    const [[left, right], [bottom, top]] = ranges;
    Object.assign(this, { left, right, bottom, top, perX: size[0] / (right - left), perY: size[1] / (top - bottom) });
  }

  // The least that holds these ranges, with equal scales unless the map is a line.
  static around(ranges, size, flat) {
    const units = ranges.map(([low, high], k) => (high - low) / size[k]);
    return new Frame(ranges.map(([low, high], k) => {
      const half = (((flat ? units[k] : Math.max(...units)) || 1 / size[k]) * size[k]) / 2;
      return [low / 2 + high / 2 - half, low / 2 + high / 2 + half];
    }), size);
  }

  pixel(x, y) {
    return [(x - this.left) * this.perX, (this.top - y) * this.perY];
  }

  holds(x, y) {
    return x >= this.left && x <= this.right && y >= this.bottom && y <= this.top;
  }

  // `shift` is in shares of the present width and height.
  moved(shift, factor = 1) {
    return this.ranges.map(([low, high], k) => [-0.5, 0.5].map((end) => low / 2 + high / 2 + (high - low) * (shift[k] + end * factor)));
  }

  centredOn(point, factor = 1) {
    return this.ranges.map(([low, high], k) => [-0.5, 0.5].map((end) => point[k] + (high - low) * end * factor));
  }

  // With what was at one pixel now at another, and `factor` times as much in view.
  dragged(from, to, factor) {
    const left = this.left + (from[0] - factor * to[0]) / this.perX;
    const top = this.top - (from[1] - factor * to[1]) / this.perY;
    return [[left, left + factor * (this.right - this.left)], [top - factor * (this.top - this.bottom), top]];
  }

  nearest({ x, y, kept }, [across, down], within) {
    let [found, least] = [null, within ** 2];
    for (const i of kept) {
      const distance = ((x[i] - this.left) * this.perX - across) ** 2 + ((this.top - y[i]) * this.perY - down) ** 2;
      if (distance <= least) [found, least] = [i, distance];
    }
    return found;
  }
}
