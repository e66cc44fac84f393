// Who covered whom: a named row for each target. Only the rows in view are painted, so thousands cost no more.
const ROW = 15, MOST_ROWS = 20, LONGEST_NAME = 130;

// For each target, its spells with one viewer, or with none: first frame, last frame, viewer.
function spellsOf(run) {
  const spells = run.ids.map(() => []);
  run.frames.forEach(([, , targets], index) => {
    for (const [number, , , , , viewer] of targets) {
      const last = spells[number].at(-1);
      if (last?.[1] === index - 1 && last[2] === viewer) last[1] = index;
      else spells[number].push([index, index, viewer]);
    }
  });
  return spells;
}

class Timeline extends TimeChart {
  constructor(canvas, scroller, run) {
    canvas.style.height = `${16 + ROW * Math.min(run.ids.length, MOST_ROWS)}px`;
    canvas.parentElement.style.height = `${16 + ROW * run.ids.length}px`;
    scroller.style.maxHeight = canvas.style.height;
    super(canvas, run, () => {});
    const widest = run.ids.reduce((most, id) => Math.max(most, this.pen.measureText(id).width), 0);
    const rows = new Map(run.ids.map((id, number) => [id, number])), handovers = run.ids.map(() => []);
    for (const event of run.events) if (event.kind === "handover") handovers[rows.get(event.target)]?.push(event.t);
    Object.assign(this, { scroller, handovers, spells: spellsOf(run), left: Math.max(44, Math.min(LONGEST_NAME, widest) + 8) });
    this.paint = () => this.paintRows();
    this.resize();
  }

  get firstRow() {
    return Math.round(this.scroller.scrollTop / ROW);
  }

  // Where not all rows fit, time is stretched over the lives of those in view.
  resize() {
    if (this.spells?.length > MOST_ROWS) {
      const shown = this.spells.slice(this.firstRow, this.firstRow + MOST_ROWS).flat(), { frames, step } = this.run;
      this.start = frames[shown.reduce((least, [first]) => Math.min(least, first), frames.length - 1)][0];
      this.end = frames[shown.reduce((most, [, last]) => Math.max(most, last), 0)][0] + step;
    }
    super.resize();
  }

  // When the time moves to where none of the rows in view is present, it scrolls to those who are.
  draw(index) {
    const present = this.run.frames[index][2].map(([number]) => number), { firstRow } = this;
    if (index !== this.drawnAt && present.length && !present.some((row) => row >= firstRow && row < firstRow + MOST_ROWS)) {
      this.scroller.scrollTop = ROW * Math.min(...present);
      this.resize();
    }
    super.draw((this.drawnAt = index));
  }

  nameOf(row) {
    let name = this.run.ids[row].slice(0, 60);
    while (this.pen.measureText(name).width > LONGEST_NAME) name = `${name.slice(0, -2)}…`;
    return name;
  }

  paintRows() {
    const { pen, run, firstRow } = this;
    for (let row = firstRow; row < Math.min(run.ids.length, firstRow + MOST_ROWS); row++) {
      const top = (row - firstRow) * ROW;
      for (const [first, last, viewer] of this.spells[row]) {
        const from = this.x(run.frames[first][0]);
        pen.fillStyle = viewer < 0 ? FAINT : colourOf(viewer);
        pen.fillRect(from, top, Math.max(1, this.x(run.frames[last][0] + run.step) - from + 0.4), ROW - 2);
      }
      pen.fillStyle = INK;
      for (const time of this.handovers[row]) if (time >= this.start) pen.fillRect(this.x(time) - 1, top, 2, ROW - 2);
      pen.fillText(this.nameOf(row), 0, top + ROW - 5);
    }
  }

  // The target, frame and spell under the pointer. A gap wins within a few pixels, since it may be thinner than one.
  pick(px, py) {
    const number = this.firstRow + Math.floor(py / ROW), { frames, step } = this.run;
    const within = (spell, slack) => px >= this.x(frames[spell[0]][0]) - slack && px < this.x(frames[spell[1]][0] + step) + slack;
    const spells = (py < this.bottom && this.spells[number]) || [];
    const gap = (slack) => spells.find((each) => each[2] < 0 && within(each, slack));
    const spell = gap(0) ?? gap(2) ?? spells.find((each) => within(each, 0));
    return spell && { number, spell, index: Math.max(spell[0], Math.min(spell[1], frameAt(this.run, this.timeAt(px)))) };
  }
}

const targetIn = (run, index, number) => run.frames[index][2].find((target) => target[0] === number);

function explainGap(run, { number, spell: [first, last], index }) {
  const counts = new Map(), [from, to] = [run.frames[first][0], run.frames[last][0] + run.step];
  for (let each = first; each <= last; each++) {
    const cause = causeOf(run, targetIn(run, each, number));
    counts.set(cause, (counts.get(cause) ?? 0) + 1);
  }
  const causes = [...counts].sort((a, b) => b[1] - a[1]).map(([cause, count]) => `${Math.round((100 * count) / (last - first + 1))}% ${cause}`);
  return `${run.ids[number]} was missed at ${run.frames[index][0].toFixed(1)} s: ${causeOf(run, targetIn(run, index, number))}. ` +
    `The gap ran from ${from.toFixed(1)} to ${to.toFixed(1)} s${counts.size > 1 ? `: ${causes.join(", ")}` : ""}.`;
}

// The camera in use that is best placed and aimed for a target; or -1.
function likeliestCamera(run, index, [, x, y, facing]) {
  const off = (angle) => Math.acos(Math.cos(angle));
  const faults = run.frames[index][1].map((camera, number) => {
    const [dx, dy, , , flying, , , yaw] = camera;
    const bearing = Math.atan2(y - dy, x - dx), beyond = Math.max(0, Math.hypot(x - dx, y - dy) / lensOf(run, number, camera).far - 1);
    return flying ? off(bearing - yaw) + off(bearing + Math.PI - facing) + 10 * beyond : Infinity;
  });
  return faults.findIndex((fault) => fault < Infinity && fault === Math.min(...faults));
}
