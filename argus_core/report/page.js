// Wires the page together. Users' text only ever goes through textContent.
const run = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;
const isInspection = !run.ids.length && run.frames.some((frame) => frame[3] !== null);

function append(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function showHeader() {
  const { world, summary } = run;
  document.title = byId("name").textContent = `Argus: ${run.name}`;
  byId("setting").textContent = [
    counted(run.drones.length, "drone"), ...(run.poles.length ? [`${counted(run.poles.length, "camera")} on the ground`] : []),
    isInspection ? "an inspection" : counted(run.ids.length, "target"),
    `strategy ${world.strategy.split(/[\\/]/).at(-1)}`,
    `perception ${world.perception}`, `backend ${world.backend}`, `seed ${world.seed}`,
  ].join(" · ");
  const notices = [
    !summary && "The log was cut off; this is the run as far as it goes.",
    summary?.aborted && `The run ended early: ${summary.aborted}.`,
    ...Object.entries(summary?.left_early ?? {}).map(([name, why]) => !summary.aborted?.includes(`${name}: `) && `${name} left early: ${why}.`),
    ...Object.entries(summary?.drones_flown === 0 && summary.never_flew || {}).map(([name, why]) => `${name} never flew: ${why}.`),
    ...Object.entries(summary?.unassured ?? {}).flatMap(([name, risks]) => risks.map(risk => `${name}: ${risk}.`)),
    ...summary?.hazards ?? [],
    world.score_from >= world.duration && "Nothing was scored, since score_from is not before the duration's end.",
    summary?.coverage_3d === null && world.score_from < world.duration && "Nothing was scored, since the run ended before score_from.",
    ...Object.entries(summary?.bad_goals ?? {}).map(([cause, count]) => `${counted(count, "goal")} lay ${cause}.`),
    ...(summary?.ignored ?? []),
    ...(summary?.policy_warning ? [summary.policy_warning] : []),
    run.step > 0.15 && `This long run is shown every ${run.step.toFixed(1)} s; the figures count every step.`,
    summary?.poses === "estimated" && "Poses are estimates, since no true ones are known on this backend.",
  ].filter(Boolean);
  byId("notice").textContent = notices.join(" ");
  byId("notice").hidden = !notices.length;
  const ofTargets = [
    ["coverage_3d", "covered in frame", percent], ["coverage_rendered", "whole in rendered frames", percent],
    ["unseen_longest_s", "longest unseen", (s) => `${s.toFixed(1)} s`],
    ["identified_share", "seen for 2 s on end", percent], ["worst_fifth", "for the worst fifth", percent],
    ["coverage", "by the flat rule", percent], ["face_share", "faces detected", percent], ["handovers", "handovers", String],
    ["first_found_s", "until first found", (s) => `${s.toFixed(1)} s`], ["never_found", "never found", String],
    ["identity_switches", "identity switches", String], ["wrong_handovers", "handovers of the wrong person", String],
  ];
  const figures = [
    ...(run.ids.length ? ofTargets : []), ["surface_covered", "of the surface", percent],
    ["energy_j", "energy", (j) => `${(j / 1000).toFixed(1)} kJ`], ["collisions", "collisions", String],
    ["min_separation_m", "closest drones", (m) => `${m.toFixed(2)} m`],
    ["nearest_person_m", "closest to a target", (m) => `${m.toFixed(2)} m`],
    ...(run.signal || summary?.outages ? [["outage_seconds", `in ${counted(summary?.outages, "outage")}`, (s) => `${s.toFixed(1)} s`]] : []),
    ...(run.signal ? [["roams", "roams", String]] : []),
  ];
  for (const [key, label, format] of figures.filter(([key]) => summary?.[key] != null)) {
    const item = append(byId("figures"), "div");
    append(item, "dt", label);
    append(item, "dd", format(summary[key]));
  }
  for (const [name, colour] of [...run.cameras.map(({ name }, number) => [name, colourOf(number)]), ...(run.ids.length ? [["uncovered", MUTED]] : [])]) {
    const entry = append(byId("legend"), "span");
    append(entry, "i").style.background = colour;
    entry.append(name);
  }
  if (run.ids.length) append(byId("legend"), "span", "A target takes the colour of the camera that covers it. Point at one for the reason.");
  if (run.unseen.length) {
    append(byId("legend"), "span", "A ring is where Central believed someone to be, 95 times in 100; a red one is of nobody. Violet ground: someone unseen may be there.");
  }
  if (run.signal) append(byId("legend"), "span", "Red ground: the signal has under 10 dB, under 5 dB, or nothing to spare.");
}

function showMisses() {
  const causes = Object.entries(run.summary?.missed ?? {}).filter(([, share]) => share >= 0.0005).sort((a, b) => b[1] - a[1]);
  byId("misses").hidden = !causes.length;
  for (const [cause, share] of causes) {
    const row = append(byId("causes"), "li");
    append(row, "span", cause);
    append(append(row, "span"), "i").style.width = `${(100 * share) / causes[0][1]}%`;
    append(row, "span", percent(share));
  }
  const advice = run.summary?.advice;
  if (advice) byId("advice").textContent = `${advice.key} could win back up to ${percent(advice.share)}: ${advice.causes.join(", ")}.`;
}

function describeEvent(event) {
  if (event.kind === "handover") {
    return `${event.target}: ${event.giver} → ${event.taker} (${event.reason}; ${event.gap_s ? `gap ${event.gap_s} s` : "no gap"})`;
  }
  if (event.kind === "activity") return `${event.drone}: ${event.activity}`;
  if (event.kind === "perception") return event.trouble;
  if (event.kind === "notice") return `${event.drone}: ${event.notice}`;
  if (event.kind === "roam") return `${event.drone} roamed to station ${event.station}`;
  if (event.kind === "outage") return `${event.drone} hears nothing from Central`;
  if (event.kind === "bad_goal") return `${event.drone}'s goal is ${event.cause}`;
  if (event.kind === "collision") return `${event.drone} hit ${event.with}`;
  return [event.sensor, (event.fault || event.kind).replace("_", " "), event.drone, event.duration && `for ${event.duration} s`].filter(Boolean).join(" ");
}

function showShots() {
  byId("gallery").hidden = !run.shots.length;
  for (const [name, jpeg] of run.shots) {
    const figure = append(byId("shots"), "figure");
    Object.assign(append(figure, "img"), { src: `data:image/jpeg;base64,${jpeg}`, alt: `Best shot of ${name}` });
    append(figure, "figcaption", name);
  }
}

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
    if (run.ids.length) this.addTimeline();
    else byId("custody").hidden = true;
    for (const event of run.events) {
      const item = append(byId("events"), "li", `${event.t.toFixed(1)} s · ${describeEvent(event)}`);
      item.className = isFault(event) ? "fault" : "";
      item.onclick = () => this.seek(event.t);
    }
    this.seek(Math.min(run.world.duration, this.end) / 2);
  }

  get index() {
    return frameAt(run, this.time);
  }

  seek(seconds = this.time) {
    this.time = Math.max(0, Math.min(this.end, seconds));
    byId("time").value = this.index;
    byId("clock").textContent = `${run.frames[this.index][0].toFixed(1)} s`;
    [this.shown, this.camera, ...this.charts].forEach((view) => view.draw(this.index));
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

  lookThrough(number) {
    if (number >= 0) this.camera.choose((byId("drone").selectedIndex = number));
    this.seek();
  }

  addTimeline() {
    const timeline = (this.timeline = new Timeline(byId("timeline"), byId("rows"), run));
    this.charts.push(timeline);
    byId("more").hidden = run.ids.length <= MOST_ROWS;
    byId("rows").onscroll = () => (timeline.resize(), timeline.draw(this.index));
    showTipOver(timeline.canvas, (x, y) => {
      const picked = timeline.pick(x, y);
      return picked ? describeTarget(run, targetIn(run, picked.index, picked.number)) : "";
    });
    timeline.canvas.onclick = (pointer) => this.jump(timeline.pick(pointer.offsetX, pointer.offsetY), timeline.timeAt(pointer.offsetX));
  }

  // To a target's moment on the timeline, through the camera that had it or came nearest.
  jump(picked, time) {
    const isGap = picked?.spell[2] < 0;
    this.replay.chosen = picked?.number ?? null;
    Object.assign(byId("why"), { hidden: !isGap, textContent: isGap ? explainGap(run, picked) : "" });
    if (!picked) return this.seek(time);
    this.setPlaying(false);
    this.time = run.frames[picked.index][0];
    this.lookThrough(isGap ? likeliestCamera(run, picked.index, targetIn(run, picked.index, picked.number)) : picked.spell[2]);
    if (isGap) byId("player").scrollIntoView({ block: "nearest" });
  }
}

showHeader();
showMisses();
showShots();
const player = run.frames.length ? new Player() : null, replay = player?.replay;
