// Who covered whom: a named row for each target. Only the rows in view are painted, so thousands cost no more.
const ROW = 15, MOST_ROWS = 20, TICK_REACH = 3;

// For each target, its spells with one viewer, or with none, until scoring ends: first frame, last frame, viewer.
function spellsOf(run) {
  const spells = run.ids.map(() => []);
  run.frames.forEach(([time, , targets], index) => {
    for (const [number, , , , , viewer] of isOver(run, time) ? [] : targets) {
      const last = spells[number].at(-1);
      if (last?.[1] === index - 1 && last[2] === viewer) last[1] = index;
      else spells[number].push([index, index, viewer]);
    }
  });
  return spells;
}

function handoversOf(run) {
  const rows = new Map(run.ids.map((id, number) => [id, number])), handovers = run.ids.map(() => []);
  for (const event of run.events) if (event.kind === "handover") handovers[rows.get(event.target)]?.push(event);
  return handovers;
}

// Some targets' rows, from `firstRow` on.
class Rows extends TimeChart {
  constructor(canvas, run, custody, count) {
    canvas.style.height = `${16 + ROW * count}px`;
    super(canvas, run, () => {});
    Object.assign(this, { ...custody, count, firstRow: 0, chosen: null, paint: () => this.paintRows() });
  }

  paintRows() {
    const { pen, run, firstRow } = this;
    for (let row = firstRow; row < Math.min(run.ids.length, firstRow + this.count); row++) {
      const top = (row - firstRow) * ROW;
      for (const [first, last, viewer] of this.spells[row]) {
        const from = this.x(run.frames[first][0]);
        pen.fillStyle = viewer < 0 ? FAINT : colourOf(viewer);
        pen.fillRect(from, top, Math.max(1, this.x(run.frames[last][0] + run.step) - from + 0.4), ROW - 2);
      }
      pen.fillStyle = INK;
      for (const { t } of this.handovers[row]) if (t >= this.start) pen.fillRect(this.x(t) - 1, top, 2, ROW - 2);
      this.paintName(row, top);
    }
  }

  paintName() {}

  stretchOverLives() {
    const shown = this.spells.slice(this.firstRow, this.firstRow + this.count).flat(), { frames, step } = this.run;
    if (!shown.length) return;
    this.start = frames[shown.reduce((least, [first]) => Math.min(least, first), frames.length - 1)][0];
    this.end = frames[shown.reduce((most, [, last]) => Math.max(most, last), 0)][0] + step;
  }

  // The target under the pointer, with the frame, and the spell or the handover. A gap wins within a few pixels,
  // since it may be thinner than one.
  pick(px, py) {
    const number = this.firstRow + Math.floor(py / ROW), { frames, step } = this.run;
    if (py >= this.bottom || number >= this.run.ids.length) return undefined;
    const within = (spell, slack) => px >= this.x(frames[spell[0]][0]) - slack && px < this.x(frames[spell[1]][0] + step) + slack;
    const spells = px < this.left - 2 ? [] : this.spells[number], gap = (slack) => spells.find((each) => each[2] < 0 && within(each, slack));
    const handover = spells.length ? this.handovers[number].find(({ t }) => Math.abs(this.x(t) - px) <= TICK_REACH) : undefined;
    const spell = gap(0) ?? (handover ? undefined : gap(2) ?? spells.find((each) => within(each, 0)));
    if (spell) return { number, handover, index: Math.max(spell[0], Math.min(spell[1], frameAt(this.run, this.timeAt(px)))) };
    return { number, handover, index: px < this.left ? undefined : frameAt(this.run, handover?.t ?? this.timeAt(px)) };
  }

  describe(px, py) {
    const { run } = this, { number, handover, index } = this.pick(px, py) ?? {};
    if (number === undefined) return "";
    if (handover) return describeEventWithTime(handover);
    const target = index !== undefined && targetIn(run, index, number);
    return target ? describeTarget(run, target, run.frames[index][0]) : run.ids[number];
  }
}

class Timeline extends Rows {
  constructor(canvas, scroller, run, custody) {
    super(canvas, run, custody, Math.min(run.ids.length, MOST_ROWS));
    canvas.parentElement.style.height = `${16 + ROW * run.ids.length}px`;
    scroller.style.maxHeight = canvas.style.height;
    const widest = run.ids.reduce((most, id) => Math.max(most, this.pen.measureText(id).width), 0);
    Object.assign(this, { scroller, widest: Math.min(widest, Math.max(LONGEST_NAME, this.width / 5)) });
    this.left = Math.max(44, this.widest + 8);
    this.resize();
  }

  // Where not all rows fit, time is stretched over the lives of those in view.
  resize() {
    if (this.scroller && this.run.ids.length > MOST_ROWS) {
      this.firstRow = Math.round(this.scroller.scrollTop / ROW);
      this.stretchOverLives();
    }
    super.resize();
  }

  isInView(row) {
    return row >= this.firstRow && row < this.firstRow + MOST_ROWS;
  }

  choose(row) {
    this.chosen = row;
    if (row !== null && !this.isInView(row)) this.scroller.scrollTop = ROW * (row - MOST_ROWS / 2);
    this.resize();
  }

  // With nobody chosen, when the time moves to where none of the rows in view is present, it scrolls to those who are.
  draw(index) {
    const present = this.run.frames[index][2].map(([number]) => number);
    if (this.chosen === null && index !== this.drawnAt && present.length && !present.some((row) => this.isInView(row))) {
      this.scroller.scrollTop = ROW * Math.min(...present);
      this.resize();
    }
    super.draw((this.drawnAt = index));
  }

  nameOf(row) {
    return shortened(this.pen, this.run.ids[row], this.widest);
  }

  paintName(row, top) {
    const { pen } = this;
    if (row === this.chosen) Object.assign(pen, { strokeStyle: ALARM, fillStyle: ALARM }).strokeRect(0.5, top + 0.5, this.width - 1, ROW - 2);
    pen.fillText(this.nameOf(row), 2, top + ROW - 5);
  }
}
