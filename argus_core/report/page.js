// Wires the page together.
function makeCharts() {
  const byDrone = (share) => run.drones.map((_, number) => [colourOf(number), run.frames.map(([, drones]) => share(drones[number]))]);
  const charts = [
    new TimeChart(byId("coverage"), run, paintShares([[INK, isInspection ? run.frames.map((frame) => frame[3]) : coverageShares(run)]])),
    new TimeChart(byId("battery"), run, paintShares(byDrone((drone) => drone[5]))),
  ];
  byId("batteries").hidden = !run.drones.length;
  if (run.unseen.length) {
    const series = beliefCounts(run), top = 2 * Math.ceil(Math.max(1, ...series.flatMap(([, counts]) => counts)) / 2);
    byId("beliefs").hidden = false;
    const shares = series.map(([colour, counts]) => [colour, counts.map((count) => count && count / top)]);
    charts.push(new TimeChart(byId("belief"), run, paintShares(shares, (share) => share * top)));
  }
  byId("covering").textContent = isInspection ? "Surface covered" : run.inFrame ? "Covered in frame" : "Covered by the flat rule";
  if (run.altitudes.length) {
    const top = Math.ceil(Math.max(...run.altitudes) / 2 + 0.5) * 2;
    byId("heights").hidden = false;
    byId("events").style.height = "70px";
    charts.push(new TimeChart(byId("altitude"), run, paintShares(byDrone((drone) => drone[2] / top), (share) => `${share * top} m`)));
  }
  return charts;
}

class Player {
  constructor() {
    const replay = new Replay(byId("replay"), run), camera = new CameraView(byId("camera"), replay);
    Object.assign(this, { replay, camera, shown: replay, charts: makeCharts(), time: 0, playedAt: null, end: run.frames.at(-1)[0] });
    for (const chart of this.charts) chart.canvas.onpointerdown = (pointer) => this.seek(chart.timeAt(pointer.offsetX));
    this.wireControls();
    this.wireViews();
    byId("custody").hidden = byId("following").hidden = !run.ids.length;
    this.picker = run.ids.length ? new Picker(this) : null;
    this.timeline = this.picker?.timeline;
    for (const event of run.events) {
      const item = append(byId("events"), "li"), who = event.kind === "handover" ? run.ids.indexOf(event.target) : -1;
      append(item, "button", describeEventWithTime(event));
      item.className = isFault(event) ? "fault" : "";
      item.onclick = () => (who < 0 ? this.seek(event.t) : this.picker.jump(who, frameAt(run, event.t)));
    }
    this.seek(Math.min(run.world.duration, this.end) / 2);
    if (isInspection && run.patches.length) byId("dimensions").click();
  }

  get index() {
    return frameAt(run, this.time);
  }

  seek(seconds = this.time) {
    this.time = Math.max(0, Math.min(this.end, seconds));
    byId("time").value = this.index;
    const [time] = run.frames[this.index], wanted = this.picker?.show(this.index) ?? -1;
    byId("clock").textContent = `${time.toFixed(1)} s`;
    byId("unscored").hidden = !isBeforeScoring(run, time) && !isOver(run, time);
    if (wanted >= 0 && wanted !== this.camera.number) this.camera.choose((byId("drone").selectedIndex = wanted));
    [this.shown, this.camera, ...this.charts].forEach((view) => view.draw(this.index));
    this.scrollEventsTo(time);
  }

  // The latest event is kept in the middle, unless the reader is in the list.
  scrollEventsTo(time) {
    const list = byId("events"), latest = list.children[Math.max(0, run.events.findLastIndex(({ t }) => t <= time))];
    if (!latest || list.matches(":hover") || list.querySelector(":focus-visible")) return;
    list.scrollTop = latest.offsetTop - list.firstChild.offsetTop - list.clientHeight / 2;
  }

  setPlaying(isPlaying) {
    this.playedAt = isPlaying ? performance.now() : null;
    byId("play").textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(this.nextFrame);
    if (isPlaying) this.nextFrame = requestAnimationFrame(() => this.advance());
  }

  advance() {
    const before = this.playedAt;
    this.setPlaying(this.time < this.end);
    this.seek(this.time + ((performance.now() - before) / 1000) * byId("speed").value);
  }

  wireControls() {
    const slider = byId("time");
    slider.max = run.frames.length - 1;
    slider.oninput = () => this.seek(run.frames[slider.value][0]);
    byId("play").onclick = () => {
      if (this.playedAt === null && this.time === this.end) this.seek(0);
      this.setPlaying(this.playedAt === null);
    };
    document.onkeydown = (key) => {
      if (key.code !== "Space" || key.target.matches("button, select")) return;
      key.preventDefault();
      byId("play").click();
    };
    window.onresize = () => {
      [this.shown, this.camera, ...this.charts].forEach((view) => view.resize());
      this.seek();
    };
  }

  wireViews() {
    const { replay } = this;
    letViewMove(replay, () => this.seek());
    showTipOver(replay.canvas, (x, y) => replay.describe(this.index, x, y));
    run.cameras.forEach(({ name }) => append(byId("drone"), "option", name));
    byId("drone").onchange = () => this.lookThrough(byId("drone").selectedIndex);
    byId("dimensions").onclick = () => {
      const isFlat = this.shown !== replay;
      [replay.canvas.hidden, byId("overview").hidden] = [!isFlat, isFlat];
      byId("dimensions").ariaPressed = !isFlat;
      if (!this.overview) letViewMove((this.overview = new Overview(byId("overview"), replay)), () => this.seek());
      this.shown = isFlat ? replay : this.overview;
      if (this.shown.width !== this.shown.canvas.clientWidth) this.shown.resize();
      this.seek();
    };
  }

  // The reader's own choice stands until they pick someone again.
  lookThrough(number) {
    if (this.picker) this.picker.isFollowing = false;
    this.camera.choose(number);
    this.seek();
  }
}

showHeader();
showMisses();
showShots();
const player = run.frames.length ? new Player() : null, replay = player?.replay;
