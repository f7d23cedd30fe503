// Thin lines and dots written straight into pixels. For very many short lines this beats canvas paths many times over.

/** The part of a line inside a rectangle at the origin, as shares of its length; null if there is none. */
function visibleShare(x, y, dx, dy, width, height) {
  const [left, right] = dx ? [-x / dx, (width - x) / dx] : x < 0 || x > width ? [2, 2] : [0, 1];
  const [top, bottom] = dy ? [-y / dy, (height - y) / dy] : y < 0 || y > height ? [2, 2] : [0, 1];
  const from = Math.max(0, Math.min(left, right), Math.min(top, bottom));
  const to = Math.min(1, Math.max(left, right), Math.max(top, bottom));
  return from <= to ? [from, to] : null;
}

class Raster {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
  }

  /** "#rrggbb" in the byte order of `pixels`, without its opacity. */
  static colour(hex) {
    const rgb = parseInt(hex.slice(1), 16);
    return (rgb >> 16) | (rgb & 0xff00) | ((rgb & 0xff) << 16);
  }

  clear() {
    this.pixels.fill(0);
  }

  line(x0, y0, x1, y1, colour, opacity) {
    // A line is two pixels wide, so it keeps off the last row and column.
    const right = this.width - 2;
    const bottom = this.height - 2;
    let dx = x1 - x0;
    let dy = y1 - y0;
    if (Math.min(x0, x1, y0, y1) < 0 || Math.max(x0, x1) > right || Math.max(y0, y1) > bottom) {
      const share = visibleShare(x0, y0, dx, dy, right, bottom);
      if (!share) return;
      x0 += share[0] * dx;
      y0 += share[0] * dy;
      dx *= share[1] - share[0];
      dy *= share[1] - share[0];
    }
    const { pixels, width } = this;
    const steep = Math.abs(dy) > Math.abs(dx);
    const steps = Math.ceil(Math.abs(steep ? dy : dx)) || 1;
    const across = steep ? 1 : width;
    const full = 255 * opacity;
    dx /= steps;
    dy /= steps;
    for (let step = 0; step < steps; step++, x0 += dx, y0 += dy) {
      const column = x0 | 0;
      const row = y0 | 0;
      const index = row * width + column;
      // Each step is shared between two pixels, which smooths the line. Where lines meet, the stronger one shows.
      const far = (full * (steep ? x0 - column : y0 - row)) | 0;
      const near = (full - far) | 0;
      if (near > pixels[index] >>> 24) pixels[index] = (near << 24) | colour;
      if (far > pixels[index + across] >>> 24) pixels[index + across] = (far << 24) | colour;
    }
  }

  dot(x, y, size, colour) {
    const left = Math.round(x - (size - 1) / 2);
    const top = Math.round(y - (size - 1) / 2);
    if (left < 0 || top < 0 || left + size > this.width || top + size > this.height) return;
    for (let row = top; row < top + size; row++) {
      for (let column = left; column < left + size; column++) {
        this.pixels[row * this.width + column] = 0xff000000 | colour;
      }
    }
  }
}
