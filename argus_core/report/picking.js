// The target that the reader has picked: where it was missed, why, and through which camera that shows.
class Picker {
  constructor(player) {
    const custody = { spells: spellsOf(run), handovers: handoversOf(run) };
    const timeline = new Timeline(byId("timeline"), byId("rows"), run, custody), strip = new Rows(byId("strip"), run, custody, 1);
    Object.assign(this, { player, timeline, strip, ...custody, shares: new Map(Object.entries(run.summary?.coverage_by_target ?? {})) });
    strip.left = 0;
    player.charts.push(timeline, strip);
    byId("more").hidden = run.ids.length <= MOST_ROWS;
    byId("rows").onscroll = () => (timeline.resize(), timeline.draw(player.index));
    run.ids.forEach((id) => append(byId("person"), "option", id));
    this.wirePointer();
    this.wireKeys();
    this.choose(null);
  }

  wirePointer() {
    const { player } = this, { replay } = player;
    for (const rows of [this.timeline, this.strip]) {
      showTipOver(rows.canvas, (x, y) => rows.describe(x, y));
      rows.canvas.onclick = ({ offsetX, offsetY }) => {
        const picked = rows.pick(offsetX, offsetY);
        if (!picked) return player.seek(rows.timeAt(offsetX));
        this.jump(picked.number, picked.index);
        byId("following").scrollIntoView({ block: "nearest" });
      };
    }
    replay.canvas.addEventListener("pointerdown", ({ x, y }) => (this.pressedAt = [x, y]));
    replay.canvas.onclick = ({ x, y, offsetX, offsetY }) => {
      const isDrag = Math.hypot(x - this.pressedAt[0], y - this.pressedAt[1]) > 4;
      if (!isDrag) this.jump(replay.targetAt(player.index, offsetX, offsetY));
    };
  }

  wireKeys() {
    const step = (by) => this.jump(Math.max(0, Math.min(run.ids.length - 1, (this.number ?? -1) + by)));
    const actions = { ArrowUp: () => step(-1), ArrowDown: () => step(1), ArrowLeft: () => this.toGap(-1), ArrowRight: () => this.toGap(1), Escape: () => this.jump(null) };
    this.timeline.canvas.onkeydown = this.strip.canvas.onkeydown = (key) => {
      if (!actions[key.key]) return;
      key.preventDefault();
      actions[key.key]();
    };
    byId("person").onchange = ({ target }) => this.jump(target.selectedIndex ? target.selectedIndex - 1 : null);
    byId("earlier").onclick = actions.ArrowLeft;
    byId("later").onclick = actions.ArrowRight;
  }

  choose(number) {
    this.number = this.player.replay.chosen = number;
    byId("person").selectedIndex = (number ?? -1) + 1;
    byId("strip").hidden = number === null;
    this.strip.firstRow = number ?? 0;
    this.strip.stretchOverLives();
    this.strip.resize();
    this.timeline.choose(number);
  }

  // Without a frame, it stays at this time if they are there, and else goes to when they came.
  jump(number, index) {
    const { player } = this;
    this.choose(number);
    this.isFollowing = true;
    if (index !== undefined) player.setPlaying(false);
    if (index === undefined && number !== null && !targetIn(run, player.index, number)) index = this.spells[number][0]?.[0];
    player.seek(index === undefined ? player.time : run.frames[index][0]);
  }

  // The scored gaps of the one who is picked, or with nobody picked, of anyone; as frame and target, in order.
  get gaps() {
    const from = frameAt(run, run.scored[0]), numbers = this.number === null ? [...run.ids.keys()] : [this.number];
    const of = (number) => this.spells[number].filter(([, last, viewer]) => viewer < 0 && last >= from).map(([first]) => [Math.max(first, from), number]);
    return numbers.flatMap(of).sort((a, b) => a[0] - b[0]);
  }

  // Past their last gap, it goes round to their first.
  toGap(direction) {
    const gaps = direction > 0 ? this.gaps : this.gaps.reverse();
    const gap = gaps.find(([index]) => direction * (index - this.player.index) > 0) ?? gaps[0];
    if (gap) this.jump(gap[1], gap[0]);
  }

  // Says what became of them in this frame, and returns the camera that shows it, or -1.
  show(index) {
    const { number } = this, [time] = run.frames[index], target = number !== null && targetIn(run, index, number);
    const spell = target && this.spells[number].find(([first, last]) => first <= index && index <= last), isGap = spell?.[2] < 0;
    const handover = target && this.handovers[number].find(({ t }) => frameAt(run, t) === index);
    const share = this.shares.get(run.ids[number]);
    const now = !target ? "Not there at this time." : !spell ? "The mission is over." : isGap ? "" : `Now in the picture of ${run.cameras[spell[2]].name}.`;
    const words = [share !== undefined && `Covered for ${percent(share)} of their time.`, number !== null && !this.gaps.length && "No gap was scored."];
    byId("picked").textContent = number === null ? "" : [...words, handover ? `${describeEvent(handover)}.` : now].filter(Boolean).join(" ");
    Object.assign(byId("why"), { hidden: !isGap, textContent: isGap ? explainGap(run, spell, time, target) : "" });
    if (!spell || !this.isFollowing) return -1;
    return isGap ? target[7] ?? likeliestCamera(run, index, target) : spell[2];
  }
}

function explainGap(run, [first, last], time, target) {
  const [number, , , , , , , closest] = target, cause = causeOf(run, target);
  const counts = new Map(), [from, to] = [run.frames[first][0], run.frames[last][0] + run.step];
  for (let each = first; each <= last; each++) {
    const then = causeOf(run, targetIn(run, each, number));
    counts.set(then, (counts.get(then) ?? 0) + 1);
  }
  const causes = [...counts].sort((a, b) => b[1] - a[1]).map(([name, count]) => `${Math.round((100 * count) / (last - first + 1))}% ${name}`);
  const whose = closest === null ? " This log does not say which, so the camera shown is a guess." : closest < 0 ? "" : ` ${run.cameras[closest].name} came closest.`;
  return `${run.ids[number]} was missed at ${time.toFixed(1)} s: ${cause}. ` +
    `The gap ran from ${from.toFixed(1)} to ${to.toFixed(1)} s${counts.size > 1 ? `: ${causes.join(", ")}` : ""}. ` +
    `At this moment ${run.meanings[cause]}.${whose}${isBeforeScoring(run, time) ? " Scoring had not begun." : ""}`;
}

// For earlier releases' logs: the camera in use that is best placed and aimed for a target; or -1.
function likeliestCamera(run, index, [, x, y, facing]) {
  const off = (angle) => Math.acos(Math.cos(angle));
  const faults = run.frames[index][1].map((camera, number) => {
    const [dx, dy, , , flying, , , yaw] = camera;
    const bearing = Math.atan2(y - dy, x - dx), beyond = Math.max(0, Math.hypot(x - dx, y - dy) / lensOf(run, number, camera).far - 1);
    return flying ? off(bearing - yaw) + off(bearing + Math.PI - facing) + 10 * beyond : Infinity;
  });
  return faults.findIndex((fault) => fault < Infinity && fault === Math.min(...faults));
}
