// A frame in three dimensions: from anywhere, with each camera's frustum; and through one camera.
const SKY = "#e9f1f8", GROUND = "#f1f3f0", GRID = "#d9ddd8", WALL = "#c3cad1";
const RIM = 10, WIDEST = 2.6;  // rays along each side of a frustum; and the widest angle that a flat picture can show

const attitudeOf = ([, , , , , , , yaw, pitch, roll]) => axesOf(roll, pitch, yaw);
const tangentsOf = ({ aov, tall }) => [aov, tall].map((angle) => Math.tan(Math.min(angle, WIDEST) / 2));
const upright = ([ax, ay, bx, by], bottom, top) => [[ax, ay, bottom], [bx, by, bottom], [bx, by, top], [ax, ay, top]];

class Stage {
  constructor(canvas, replay, sharpness) {
    Object.assign(this, { canvas, replay, run: replay.run, sharpness });
  }

  resize() {
    Object.assign(this, prepare(this.canvas));
    this.raster = new Raster(Math.round(this.sharpness * this.width), Math.round(this.sharpness * this.height));
  }

  drawWorld(index, eye, axes, focals, endlessHeight) {
    const { raster, run } = this, [, , targets] = run.frames[index];
    this.labels = new Labels(this);
    raster.begin(eye, axes, focals, rgbOf(SKY));
    raster.face([[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([x, y]) => [eye[0] + ENDLESS * x, eye[1] + ENDLESS * y, 0]), rgbOf(GROUND));
    this.drawGrid();
    for (const { points } of run.world.no_fly ?? []) {
      points.forEach((point, side) => raster.line([...point, 0.02], [...points[(side + 1) % points.length], 0.02], rgbOf(ALARM)));
    }
    drawPatches(raster, run.patches, run.frames[index][0]);
    for (const block of run.blocks.filter(({ isMesh }) => !(isMesh && run.isAllPatches))) {
      const top = block.top ?? endlessHeight;
      for (const screen of screensOf(block)) {
        const light = 0.86 + 0.09 * Math.cos(2 * Math.atan2(screen[3] - screen[1], screen[2] - screen[0]) - 0.6);
        raster.face(upright(screen, block.bottom, top), rgbOf(WALL, light));
      }
      if (block.closed) raster.face(block.points.map((point) => [...point, top]), rgbOf(WALL, 1.08));
    }
    for (const target of targets) {
      const [number, x, y, facing, , viewer] = target, screen = screenOfTarget(run, target), [height] = sizeOf(run, number);
      const isFront = Math.cos(facing) * (eye[0] - x) + Math.sin(facing) * (eye[1] - y) > 0;
      const colour = viewer < 0 ? MUTED : colourOf(viewer), outline = upright(screen, 0, height);
      raster.face(upright(screen, 0, 0.85 * height), rgbOf(colour, isFront ? 1 : 0.7));
      raster.face(upright(screen, 0.85 * height, height), isFront ? rgbOf("#f3d9bd") : rgbOf(colour, 0.5));
      outline.forEach((corner, side) => raster.line(corner, outline[(side + 1) % 4], rgbOf(colour, 0.6)));
    }
  }

  drawGrid() {
    const { low, high } = this.replay, step = 5 ** Math.max(0, Math.ceil(Math.log(this.span / 40) / Math.log(5)));
    const [from, to] = [low.map((value) => step * Math.floor(value / step - 2)), high.map((value) => step * Math.ceil(value / step + 2))];
    for (let x = from[0]; x <= to[0]; x += step) this.raster.line([x, from[1], 0], [x, to[1], 0], rgbOf(GRID));
    for (let y = from[1]; y <= to[1]; y += step) this.raster.line([from[0], y, 0], [to[0], y, 0], rgbOf(GRID));
  }

  get span() {
    return Math.max(6, Math.hypot(...this.replay.high.map((high, axis) => high - this.replay.low[axis])));
  }

  label(point, words, colour) {
    const pixel = this.toPixel(point);
    if (pixel) this.labels.put(words, ...pixel, colour, 7, true);
  }

  toPixel(point) {
    const place = this.raster.project(point);
    return place && [place[0] * this.width, place[1] * this.height];
  }

  labelChosen(index) {
    const target = targetIn(this.run, index, this.replay.chosen);
    if (target) this.label([target[1], target[2], sizeOf(this.run, target[0])[0]], this.run.ids[target[0]], ALARM);
  }
}

class Overview extends Stage {
  constructor(canvas, replay) {
    super(canvas, replay, 1.5);
    this.highest = this.run.frames.reduce((most, [, cameras]) => Math.max(most, ...cameras.map(([, , z]) => z)), 2);
    this.tallest = this.run.blocks.reduce((most, { top }) => Math.max(most, Math.min(top ?? 0, this.span)), this.highest);
    this.resize();
  }

  resize() {
    super.resize();
    Object.assign(this, { yaw: 1.2, pitch: -0.65, distance: 1.25 * Math.max(this.span, 2.1 * this.tallest) });
  }

  pan(right, down) {
    this.yaw -= right / 200;
    this.pitch = Math.max(-1.55, Math.min(-0.02, this.pitch - down / 200));
  }

  zoom(factor) {
    this.distance = Math.max(1, Math.min(ENDLESS / 4, this.distance / factor));
  }

  draw(index) {
    const axes = axesOf(0, this.pitch, this.yaw), [, cameras] = this.run.frames[index];
    const eye = along([...this.replay.centre, 0.42 * this.tallest], -this.distance, axes[0]);
    this.drawWorld(index, eye, axes, [(1.7 * this.height) / this.width, 1.7], this.highest + 0.5);
    cameras.forEach((camera, number) => this.drawCarrier(camera, number));
    cameras.forEach((camera, number) => camera[4] && this.drawFrustum(camera, number));
    this.raster.showOn(this);
    drawTours(this, this.run.frames[index][0], (place) => this.toPixel(place));
    this.labelChosen(index);
    cameras.forEach(([x, y, z], number) => this.label([x, y, z + 0.2], `${this.run.cameras[number].name} · ${z.toFixed(1)} m`, colourOf(number)));
  }

  // A drone above a faint plumb line, or a housing on a dark pole.
  drawCarrier([x, y, z], number) {
    const isDrone = number < this.run.drones.length, radius = isDrone ? 0.35 : 0.15;
    const disc = Array.from({ length: 12 }, (_, turn) => [x + radius * Math.cos(turn * Math.PI / 6), y + radius * Math.sin(turn * Math.PI / 6), z]);
    this.raster.face(disc, rgbOf(colourOf(number), 0.8));
    this.raster.line([x, y, z], [x, y, 0], rgbOf(isDrone ? MUTED : INK));
  }

  // Where the rays round the edge of its picture end: at its range, on the ground, or at a wall.
  rimOf(camera, number) {
    const eye = camera.slice(0, 3), [forward, left, up] = attitudeOf(camera), lens = lensOf(this.run, number, camera), [wide, tall] = tangentsOf(lens);
    const screens = screensNear(this.replay.screens, eye[0], eye[1], lens.far);
    return Array.from({ length: 4 * RIM }, (_, ray) => {
      const share = (2 * (ray % RIM)) / RIM - 1, [across, above] = [[share, 1], [1, -share], [-share, -1], [-1, share]][Math.floor(ray / RIM)];
      const direction = along(along(forward, across * wide, left), above * tall, up);
      return along(eye, 0.995 * rayReach(screens, eye, direction, lens.far / Math.hypot(...direction)), direction);
    });
  }

  drawFrustum(camera, number) {
    const eye = camera.slice(0, 3), rim = this.rimOf(camera, number), rgb = rgbOf(colourOf(number));
    rim.forEach((end, ray) => {
      const next = rim[(ray + 1) % rim.length];
      this.raster.face([eye, end, next], rgb, 0.07);
      this.raster.line(end, next, rgb);
      if (ray % RIM === 0) this.raster.line(eye, end, rgb);
    });
  }
}

// The frame that the rule judges by, drawn from the log's poses.
class CameraView extends Stage {
  constructor(canvas, replay) {
    super(canvas, replay, 2);
    this.choose(0);
  }

  choose(number) {
    const [wide, tall] = tangentsOf(this.run.cameras[number]);
    this.canvas.style.aspectRatio = Math.max(1, wide / tall);
    this.number = number;
    this.resize();
  }

  draw(index) {
    const [, cameras, targets] = this.run.frames[index], camera = cameras[this.number], lens = lensOf(this.run, this.number, camera);
    this.drawWorld(index, camera.slice(0, 3), attitudeOf(camera), tangentsOf(lens).map((tangent) => 0.5 / tangent), ENDLESS);
    this.raster.showOn(this);
    this.labelChosen(index);
    for (const [number, x, y, , , viewer] of targets) {
      if (viewer === this.number && number !== this.replay.chosen) this.label([x, y, sizeOf(this.run, number)[0]], this.run.ids[number], colourOf(viewer));
    }
    Object.assign(this.pen, { textAlign: "left", fillStyle: INK });
    if (!camera[4]) this.pen.fillText("On the ground, where it covers nobody", 6, 14);
  }
}
