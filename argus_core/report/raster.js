// A small renderer with a depth buffer, so that what is hidden is hidden, on any machine and without a graphics card.
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const along = (from, by, direction) => from.map((value, axis) => value + by * direction[axis]);
const rgbOf = (colour, light = 1) => [1, 3, 5].map((at) => Math.min(255, light * parseInt(colour.slice(at, at + 2), 16)));
const NEAREST = 0.05;

// Forward, left and up, for a camera's roll, upward pitch and yaw.
function axesOf(roll, pitch, yaw) {
  const [cr, sr, cp, sp, cy, sy] = [roll, pitch, yaw].flatMap((angle) => [Math.cos(angle), Math.sin(angle)]);
  const level = [-sy, cy, 0], upright = [-sp * cy, -sp * sy, cp];
  return [[cp * cy, cp * sy, sp], along(level.map((v) => v * cr), sr, upright), along(upright.map((v) => v * cr), -sr, level)];
}

class Raster {
  constructor(width, height) {
    this.canvas = Object.assign(document.createElement("canvas"), { width, height });
    this.image = new ImageData(Math.max(1, width), Math.max(1, height));
    Object.assign(this, { width, height, nearness: new Float32Array(width * height), words: new Uint32Array(this.image.data.buffer) });
  }

  // `focals` are in picture widths and heights.
  begin(eye, axes, focals, sky) {
    Object.assign(this, { eye, axes, fx: focals[0] * this.width, fy: focals[1] * this.height });
    this.nearness.fill(0);
    this.words.fill(Raster.word(sky));
  }

  static word(rgb) {
    return new Uint32Array(Uint8ClampedArray.of(...rgb, 255).buffer)[0];
  }

  // Right, down and ahead of the eye.
  seen(point) {
    const offset = along(point, -1, this.eye), [forward, left, up] = this.axes;
    return [-dot(offset, left), -dot(offset, up), dot(offset, forward)];
  }

  pixel([right, down, ahead]) {
    return [this.width / 2 + (this.fx * right) / ahead, this.height / 2 + (this.fy * down) / ahead, 1 / ahead];
  }

  // In shares of the picture, or null behind the eye.
  project(point) {
    const seen = this.seen(point), [x, y] = this.pixel(seen);
    return seen[2] > NEAREST ? [x / this.width, y / this.height] : null;
  }

  // The part of an outline that is ahead of the eye, as pixels with their nearness.
  clipped(points) {
    const seen = points.map((point) => this.seen(point)), kept = [];
    seen.forEach((point, number) => {
      const next = seen[(number + 1) % seen.length];
      if (point[2] >= NEAREST) kept.push(point);
      if (point[2] >= NEAREST !== next[2] >= NEAREST) kept.push(along(point, (NEAREST - point[2]) / (next[2] - point[2]), along(next, -1, point)));
    });
    return kept.map((point) => this.pixel(point));
  }

  // Any flat outline. One with an `opacity` tints what is behind it, and hides nothing.
  face(points, rgb, opacity = 1) {
    const corners = this.clipped(points), { width, nearness, words } = this, { data } = this.image, word = Raster.word(rgb);
    const rows = corners.map(([, y]) => y), last = Math.min(this.height - 1, Math.floor(Math.max(...rows) - 0.5));
    for (let row = Math.max(0, Math.ceil(Math.min(...rows) - 0.5)); row <= last; row++) {
      const crossings = [];
      for (let number = 0; number < corners.length; number++) {
        const a = corners[number], b = corners[(number + 1) % corners.length], share = (row + 0.5 - a[1]) / (b[1] - a[1]);
        if (a[1] <= row + 0.5 !== b[1] <= row + 0.5) crossings.push([a[0] + share * (b[0] - a[0]), a[2] + share * (b[2] - a[2])]);
      }
      crossings.sort((a, b) => a[0] - b[0]);
      for (let pair = 0; pair + 1 < crossings.length; pair += 2) {
        const [from, first] = crossings[pair], [to, final] = crossings[pair + 1], slope = (final - first) / (to - from);
        for (let column = Math.max(0, Math.ceil(from - 0.5)), end = Math.min(width, to - 0.5); column < end; column++) {
          const at = row * width + column, near = first + slope * (column + 0.5 - from);
          if (near < nearness[at]) continue;
          if (opacity === 1) (nearness[at] = near), (words[at] = word);
          else for (let part = 0; part < 3; part++) data[4 * at + part] += opacity * (rgb[part] - data[4 * at + part]);
        }
      }
    }
  }

  // It is drawn a little nearer than it is, so that it shows on the face that it lies in.
  line(start, end, rgb) {
    const corners = this.clipped([start, end]), word = Raster.word(rgb);
    if (corners.length < 2) return;
    const [from] = corners, to = corners.find((corner) => Math.hypot(corner[0] - from[0], corner[1] - from[1]) > 1e-6) ?? from;
    const change = along(to, -1, from), steps = Math.max(Math.abs(change[0]), Math.abs(change[1]), 1);
    let [first, last] = [0, 1];
    for (const [axis, size] of [[0, this.width], [1, this.height]]) {
      const shares = [-from[axis] / change[axis], (size - from[axis]) / change[axis]];
      [first, last] = [Math.max(first, Math.min(...shares)), Math.min(last, Math.max(...shares))];
    }
    for (let share = first; share <= last; share += 1 / steps) {
      const column = Math.floor(from[0] + share * change[0]), at = Math.floor(from[1] + share * change[1]) * this.width + column;
      if (column >= 0 && column < this.width && 1.01 * (from[2] + share * change[2]) >= this.nearness[at]) this.words[at] = word;
    }
  }

  showOn({ pen, width, height }) {
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    pen.drawImage(this.canvas, 0, 0, width, height);
  }
}
