// Charts over time. Each is painted once, and only its cursor moves.
const isFault = (event) => !["handover", "activity", "roam", "notice"].includes(event.kind);

// By time and not by count, since a real clock may skip a step.
function frameAt({ frames }, time) {
  let [low, high] = [0, frames.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = frames[middle][0] <= time ? [middle, high] : [low, middle];
  }
  return time - frames[low][0] <= frames[high][0] - time ? low : high;
}

class TimeChart {
  constructor(canvas, run, paint) {
    Object.assign(this, { canvas, run, paint, left: 44, start: 0, end: Math.max(run.frames.at(-1)[0], 0.1) });
    this.resize();
  }

  x(time) {
    return this.left + ((time - this.start) / (this.end - this.start)) * (this.width - this.left - 10);
  }

  timeAt(px) {
    return this.start + ((px - this.left) / (this.width - this.left - 10)) * (this.end - this.start);
  }

  resize() {
    Object.assign(this, prepare(this.canvas));
    const { pen } = this;
    this.bottom = this.height - 16;
    pen.fillStyle = ALARM + "22";
    for (const fault of this.run.events.filter(isFault)) {
      const until = !("duration" in fault) ? fault.t : Math.min(this.end, fault.t + (fault.duration ?? Infinity));
      const from = this.x(Math.max(fault.t, this.start));
      if (until >= this.start) pen.fillRect(from, 0, Math.max(2, this.x(until) - from), this.bottom);
    }
    this.paint(this);
    this.veilUnscored();
    const spacing = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 14400].find((step) => this.x(step) - this.x(0) > 50) || 43200;
    pen.fillStyle = MUTED;
    pen.textAlign = "center";
    for (let time = spacing * Math.ceil(this.start / spacing); time <= this.end; time += spacing) {
      const label = `${time} s`, half = pen.measureText(label).width / 2;
      pen.fillText(label, Math.max(half, Math.min(this.x(time), this.width - half)), this.height - 3);
    }
    this.still = pen.getImageData(0, 0, this.canvas.width, this.canvas.height);
  }

  veilUnscored() {
    const { pen } = this, [from, to] = this.run.scored.map((time) => this.x(Math.max(this.start, Math.min(this.end, time))));
    for (const [left, right] of [[this.left, from], [to, this.x(this.end)]].filter(([left, right]) => right - left >= 1)) {
      Object.assign(pen, { fillStyle: "#ffffff99" }).fillRect(left, 0, right - left, this.bottom);
      pen.save();
      pen.clip(new Path2D(`M${left} 0H${right}V${this.bottom}H${left}Z`));
      pen.beginPath();
      for (let x = left - this.bottom; x < right; x += 7) pen.moveTo(x, this.bottom), pen.lineTo(x + this.bottom, 0);
      stroke(pen, MUTED + "55", 1);
      pen.restore();
    }
  }

  draw(index) {
    const x = this.x(this.run.frames[index][0]);
    this.pen.putImageData(this.still, 0, 0);
    trace(this.pen, [[x, 0], [x, this.bottom]]);
    if (x >= this.left) stroke(this.pen, INK, 1);
  }
}

// `series` holds pairs of a colour and a share from 0 to 1 for each frame; null breaks the line.
const paintShares = (series, label = (share) => `${100 * share}%`) => (chart) => {
  const { pen } = chart, y = (share) => 6 + (1 - share) * (chart.bottom - 6);
  pen.textAlign = "right";
  pen.fillStyle = MUTED;
  for (const share of [0, 0.5, 1]) {
    trace(pen, [[chart.left, y(share)], [chart.width - 10, y(share)]]);
    stroke(pen, FAINT, 1);
    pen.fillText(label(share), chart.left - 6, y(share) + 4);
  }
  for (const [colour, shares] of series) {
    pen.beginPath();
    shares.forEach((share, index) => {
      if (share !== null) pen[shares[index - 1] === null ? "moveTo" : "lineTo"](chart.x(chart.run.frames[index][0]), y(share));
    });
    stroke(pen, colour, 1.5);
  }
};

// The covered share over the two seconds about each frame.
function coverageShares(run) {
  const counts = run.frames.map(([time, , targets]) => (isOver(run, time) ? [0, 0] : [targets.filter((target) => target[5] >= 0).length, targets.length]));
  const reach = Math.round(1 / run.step);
  return counts.map((_, index) => {
    const near = counts.slice(Math.max(0, index - reach), index + reach + 1);
    const [covered, present] = near.reduce(([a, b], [c, d]) => [a + c, b + d], [0, 0]);
    return present && !isOver(run, run.frames[index][0]) ? covered / present : null;
  });
}
