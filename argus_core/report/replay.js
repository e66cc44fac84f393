// The top view of one frame.
const PALETTE = [
  "#1f6fb2", "#e08a1e", "#2a9d6f", "#8e5bb5", "#17a2b8", "#b5651d", "#c95a9b", "#7a8b1f",
  "#123f6b", "#d9b310", "#17603f", "#53307a", "#6fc3df", "#6b3a0f", "#f29ac4", "#a6cf4a", "#5b6ee1", "#f2a36b", "#63d1a8", "#86264f"];
const INK = "#22303c", MUTED = "#8d98a2", FAINT = "#dde2e7", ALARM = "#d62839";
const colourOf = (camera) => PALETTE[camera % PALETTE.length];
const MOST_NAMED_TRACKS = 6, POINTER_REACH = 16;

// A context in CSS pixels that is sharp on dense screens.
function prepare(canvas) {
  const width = canvas.clientWidth || 1, height = canvas.clientHeight || 1, density = window.devicePixelRatio || 1;
  canvas.width = width * density;
  canvas.height = height * density;
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.font = "11px system-ui, sans-serif";
  pen.lineCap = pen.lineJoin = "round";
  return { pen, width, height };
}

function trace(pen, points, closed = false) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  if (closed) pen.closePath();
}

function stroke(pen, colour, width) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

// Clear where the signal is ample, and redder as it fades; darkest where fewer than half of all tries get through.
const signalShades = ({ margins }) =>
  margins.toReversed().map((row) => row.map((margin) => [176, 60, 70, margin < 0 ? 84 : margin < 5 ? 40 : margin < 10 ? 16 : 0]));

// A camera's angles and ranges at the zoom of its row in a frame.
function lensOf(run, number, row) {
  const { aov, tall, near, far } = run.cameras[number], zoom = row[10];
  const narrowed = (angle) => (zoom === 1 ? angle : 2 * Math.atan(Math.tan(angle / 2) / zoom));
  return { aov: narrowed(aov), tall: narrowed(tall), near, far: far * zoom };
}

class Replay {
  constructor(canvas, run) {
    Object.assign(this, { canvas, run, low: [Infinity, Infinity], high: [-Infinity, -Infinity] });
    run.sizes = new Map(run.sizes);
    Object.assign(this, { screens: run.blocks.flatMap(screensOf), layer: document.createElement("canvas"), chosen: null });
    this.signal = run.signal && pictureOf(signalShades(run.signal));
    [...run.pads, ...run.poles].forEach(([x, y]) => this.include(x, y));
    run.frames.forEach((frame) => this.includeFrame(frame));
    (run.tours ?? []).forEach(([, stops]) => stops.forEach(({ place }) => this.include(...place)));
    if (!run.ids.length) run.grounds.flat().forEach(([x, y]) => this.include(x, y));
    this.resize();
  }

  include(x, y) {
    this.low = [Math.min(this.low[0], x), Math.min(this.low[1], y)];
    this.high = [Math.max(this.high[0], x), Math.max(this.high[1], y)];
  }

  includeFrame([, drones, targets]) {
    drones.forEach(([x, y]) => this.include(x, y));
    targets.forEach(([, x, y]) => this.include(x, y));
  }

  // For a run that is still going. A view that its user has moved stays as it is.
  holdInView(frame) {
    const before = [...this.low, ...this.high].join();
    this.includeFrame(frame);
    if (!this.isMoved && before !== [...this.low, ...this.high].join()) this.resize();
  }

  resize() {
    Object.assign(this, prepare(this.canvas), { isMoved: false });
    const room = (size, axis) => (size - 60) / (this.high[axis] - this.low[axis] + 1);
    this.scale = Math.min(room(this.width, 0), room(this.height, 1));
    this.centre = this.low.map((low, axis) => (low + this.high[axis]) / 2);
  }

  pan(right, down) {
    this.isMoved = true;
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
  }

  // What is under the pointer stays there.
  zoom(factor, px, py) {
    this.pan(this.width / 2 - px, this.height / 2 - py);
    this.scale = Math.min(1000, Math.max(0.01, this.scale * factor));
    this.pan(px - this.width / 2, py - this.height / 2);
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  draw(index) {
    const [time, cameras, targets, , tracks] = this.run.frames[index], { drones } = this.run;
    this.pen.clearRect(0, 0, this.width, this.height);
    this.pen.fillStyle = "#eceff2";
    for (const points of this.run.grounds) {
      trace(this.pen, points.map((point) => this.toScreen(...point)), true);
      this.pen.fill();
    }
    if (this.signal) this.drawSignal();
    drawUnseen(this, time);
    const screens = [...this.screens, ...targets.map((target) => screenOfTarget(this.run, target))];
    cameras.forEach((camera, number) => camera[4] && this.drawWedge(camera, number, screens));
    this.drawSite();
    drawPatchesFromAbove(this, time);
    drawTours(this, time, ([x, y]) => this.toScreen(x, y));
    this.labels = new Labels(this);
    drones.forEach((_, number) => this.drawTrail(index, number));
    targets.forEach((target) => this.drawTarget(target, cameras));
    const chosen = targetIn(this.run, index, this.chosen);
    const nameChosenAgain = chosen && this.labels.put(this.run.ids[this.chosen], ...this.toScreen(chosen[1], chosen[2]), ALARM, 16);
    cameras.forEach((camera, number) => (number < drones.length ? this.drawDrone(camera, number) : this.drawPole(camera, number)));
    tracks.forEach((track) => drawTrack(this, track, tracks.length <= MOST_NAMED_TRACKS));
    nameChosenAgain?.();
    this.drawScaleBar();
  }

  drawSite() {
    const { pen, run } = this, outline = (points) => points.map((point) => this.toScreen(...point));
    for (const obstacle of [...run.world.obstacles, ...run.footprints.map((points) => ({ points, closed: true }))]) {
      trace(pen, outline(obstacle.points), obstacle.closed);
      pen.fillStyle = "#c3cad1";
      if (obstacle.closed) pen.fill();
      stroke(pen, MUTED, obstacle.closed ? 1 : 3);
    }
    pen.setLineDash([5, 5]);
    for (const { points } of run.world.no_fly ?? []) {
      const corners = outline(points), middle = (axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
      trace(pen, corners, true);
      Object.assign(pen, { fillStyle: ALARM + "12" }).fill();
      stroke(pen, ALARM, 1);
      Object.assign(pen, { fillStyle: ALARM }).fillText("no fly", middle(0) - 13, middle(1) + 4);
    }
    trace(pen, outline(run.world.area || []), true);
    stroke(pen, MUTED, 1);
    pen.setLineDash([]);
    outline(run.pads).forEach(([x, y], number) => {
      pen.beginPath();
      pen.rect(x - 6, y - 6, 12, 12);
      stroke(pen, colourOf(number) + "88", 1);
    });
  }

  drawSignal() {
    const { pen } = this, { stations } = this.run.signal;
    drawSquares(this, this.run.signal, this.signal);
    stations.forEach((station, number) => {
      const [x, y] = this.toScreen(...station);
      trace(pen, [[x - 6, y + 6], [x, y - 8], [x + 6, y + 6]], true);
      stroke(pen, INK, 1.5);
      pen.fillStyle = INK;
      pen.fillText(`station ${number}`, x + 9, y + 6);
    });
  }

  // On a layer of its own, from which the shadows of walls and people are then rubbed out.
  drawWedge(camera, number, screens) {
    const [x, y, , , , , , yaw] = camera, { aov, near, far } = lensOf(this.run, number, camera), centre = this.toScreen(x, y), { layer, canvas } = this;
    const density = canvas.width / this.width, reach = far * this.scale + 2;
    const [left, top] = centre.map((middle) => Math.max(0, Math.floor(density * (middle - reach))));
    layer.width = Math.max(0, Math.min(canvas.width, density * (centre[0] + reach)) - left);
    layer.height = Math.max(0, Math.min(canvas.height, density * (centre[1] + reach)) - top);
    if (!layer.width || !layer.height) return;
    const pen = layer.getContext("2d");
    pen.setTransform(density, 0, 0, density, -left, -top);
    pen.arc(...centre, far * this.scale, -yaw - aov / 2, -yaw + aov / 2);
    pen.arc(...centre, near * this.scale, -yaw + aov / 2, -yaw - aov / 2, true);
    pen.closePath();
    pen.fillStyle = colourOf(number) + "2a";
    pen.fill();
    pen.beginPath();
    for (const shadow of screensNear(screens, x, y, far).map((screen) => shadowOf(this.run, screen, camera, far)).filter(Boolean)) {
      shadow.forEach((corner, order) => pen[order ? "lineTo" : "moveTo"](...this.toScreen(...corner)));
    }
    Object.assign(pen, { globalCompositeOperation: "destination-out", fillStyle: "black" }).fill();
    this.pen.drawImage(layer, left / density, top / density, layer.width / density, layer.height / density);
  }

  drawTrail(index, number) {
    const recent = this.run.frames.slice(Math.max(0, index - Math.ceil(4 / this.run.step)), index + 1);
    trace(this.pen, recent.map(([, drones]) => this.toScreen(...drones[number])));
    stroke(this.pen, colourOf(number) + "66", 2);
  }

  drawTarget([number, x, y, facing, width, viewer], cameras) {
    const { pen } = this, [px, py] = this.toScreen(x, y), half = Math.max(5, (width * this.scale) / 2);
    const colour = viewer < 0 ? MUTED : colourOf(viewer), nose = Math.min(half, 12) * 1.2;
    if (viewer >= 0) {
      trace(pen, [[px, py], this.toScreen(...cameras[viewer])]);
      stroke(pen, colour + "55", 1);
    }
    const cos = Math.cos(facing), sin = -Math.sin(facing);
    const across = (size) => [[px - size * sin, py + size * cos], [px + size * sin, py - size * cos]];
    trace(pen, [...across(nose * 0.55), [px + nose * cos, py + nose * sin]], true);
    pen.fillStyle = viewer < 0 ? "white" : colour;
    pen.fill();
    stroke(pen, colour, 1);
    trace(pen, across(half));
    stroke(pen, colour, 3);
    if (number !== this.chosen) return;
    pen.beginPath();
    pen.arc(px, py, half + 9, 0, 2 * Math.PI);
    stroke(pen, ALARM, 2);
  }

  drawDrone([x, y, z, yaw, flying], number) {
    const { pen } = this, [px, py] = this.toScreen(x, y), arm = Math.max(6, 0.18 * this.scale);
    pen.fillStyle = colourOf(number) + (flying ? "" : "66");
    for (let rotor = 0; rotor < 4; rotor++) {
      const angle = -yaw + Math.PI / 4 + (rotor * Math.PI) / 2;
      pen.beginPath();
      pen.arc(px + arm * Math.cos(angle), py + arm * Math.sin(angle), arm * 0.62, 0, 2 * Math.PI);
      pen.fill();
    }
    const isHeightShown = flying && this.run.altitudes.length && !this.isOver;
    this.labels.put(this.run.drones[number] + (isHeightShown ? ` · ${z.toFixed(1)} m` : ""), px, py, INK, 1.7 * arm);
  }

  drawPole([x, y, , yaw], number) {
    const { pen } = this, [px, py] = this.toScreen(x, y), corner = (turn, size) => [px + size * Math.cos(turn - yaw), py + size * Math.sin(turn - yaw)];
    pen.fillStyle = colourOf(number);
    trace(pen, [[px, py], corner(-0.45, 13), corner(0.45, 13)], true);
    pen.fill();
    pen.fillRect(px - 4, py - 4, 8, 8);
    this.labels.put(this.run.cameras[number].name, px, py, INK);
  }

  drawScaleBar() {
    const { pen } = this, decade = 10 ** Math.floor(Math.log10(140 / this.scale));
    const metres = decade * [5, 2, 1].find((step) => step * decade * this.scale <= 140);
    trace(pen, [[10, this.height - 8], [10 + metres * this.scale, this.height - 8]]);
    stroke(pen, INK, 2);
    pen.fillStyle = INK;
    pen.fillText(`${metres} m`, 10, this.height - 14);
  }

  // Of things that are each given as [thing, x, y], the nearest within the pointer's reach, or null.
  underPointer(things, px, py) {
    let nearest = POINTER_REACH, found = null;
    for (const [thing, x, y] of things) {
      const [sx, sy] = this.toScreen(x, y), gap = Math.hypot(sx - px, sy - py);
      if (gap < nearest) [nearest, found] = [gap, thing];
    }
    return found;
  }

  // The number of the target under the pointer, or null.
  targetAt(index, px, py) {
    return this.underPointer(this.run.frames[index][2], px, py);
  }

  // What is under the pointer, in words.
  describe(index, px, py) {
    const { run } = this, [time, cameras, targets, , tracks] = run.frames[index];
    const offers = [], offer = (x, y, words) => offers.push([words, x, y]);
    for (const track of tracks) if (track[6] < 0) offer(track[1], track[2], describeTrack(run, track));
    for (const target of targets) {
      const track = tracks.find((each) => each[6] === target[0]);
      const belief = track ? `. ${describeTrack(run, track)}` : run.world.perception === "onboard" ? ". It has no track" : "";
      offer(target[1], target[2], describeTarget(run, target, time) + belief);
    }
    cameras.forEach((camera, number) => offer(camera[0], camera[1], describeCamera(run, number, camera)));
    for (const [drone, stops] of run.tours ?? []) stops.forEach((stop, order) => offer(...stop.place.slice(0, 2), describeStop(run, drone, order, stop)));
    return this.underPointer(offers, px, py) ?? "";
  }
}

const targetIn = (run, index, number) => run.frames[index][2].find((target) => target[0] === number);
const causeOf = (run, target) => run.causes[target[6]];

function describeCamera(run, number, [, , z, , , battery, activity, , , , zoom]) {
  const up = `${z.toFixed(1)} m up`, parts = number < run.drones.length ? [run.activities[activity], up, `battery ${Math.round(100 * battery)}%`] : [up];
  return `${run.cameras[number].name}: ${[...parts, ...(zoom > 1 ? [`zoom ${zoom.toFixed(1)}×`] : [])].join(", ")}`;
}

const isBeforeScoring = (run, time) => time < run.scored[0] - 0.01;
const isOver = (run, time) => time >= (run.scored?.[1] ?? run.world.duration) - 0.01;

function describeTarget(run, target, time) {
  const [number, , , , , viewer] = target;
  if (isOver(run, time)) return `${run.ids[number]}: not scored, since the mission is over`;
  return `${run.ids[number]}: ${viewer >= 0 ? `covered by ${run.cameras[viewer].name}` : `uncovered, ${causeOf(run, target)}`}`;
}
