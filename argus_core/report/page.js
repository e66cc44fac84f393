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
    counted(run.drones.length, "drone"), isInspection ? "an inspection" : counted(run.ids.length, "target"),
    `strategy ${world.strategy.split(/[\\/]/).at(-1)}`,
    `perception ${world.perception}`, `backend ${world.backend}`, `seed ${world.seed}`,
  ].join(" · ");
  const notices = [
    !summary && "The log was cut off; this is the run as far as it goes.",
    summary?.aborted && `The run ended early: ${summary.aborted}.`,
    ...Object.entries(summary?.left_early ?? {}).map(([name, why]) => !summary.aborted?.includes(`${name}: `) && `${name} left early: ${why}.`),
    world.score_from >= world.duration && "Nothing was scored, since score_from is not before the duration's end.",
    summary?.poses === "estimated" && "Poses are estimates, since no true ones are known on this backend.",
  ].filter(Boolean);
  byId("notice").textContent = notices.join(" ");
  byId("notice").hidden = !notices.length;
  const ofTargets = [
    ["coverage_3d", "covered in frame", percent], ["coverage", "by the flat rule", percent], ["face_share", "faces detected", percent],
    ["handovers", "handovers", String], ["gap_median_s", "median gap", (s) => `${s.toFixed(1)} s`],
  ];
  const figures = [
    ...(run.ids.length ? ofTargets : []), ["surface_covered", "of the surface", percent],
    ["energy_j", "energy", (j) => `${(j / 1000).toFixed(1)} kJ`], ["collisions", "collisions", String],
    ["min_separation_m", "closest drones", (m) => `${m.toFixed(2)} m`],
    ["nearest_person_m", "closest to a target", (m) => `${m.toFixed(2)} m`],
  ];
  for (const [key, label, format] of figures.filter(([key]) => summary?.[key] != null)) {
    const item = append(byId("figures"), "div");
    append(item, "dt", label);
    append(item, "dd", format(summary[key]));
  }
  for (const [name, colour] of [...run.drones.map((name, number) => [name, colourOf(number)]), ...(run.ids.length ? [["uncovered", MUTED]] : [])]) {
    const entry = append(byId("legend"), "span");
    append(entry, "i").style.background = colour;
    entry.append(name);
  }
  if (run.ids.length) append(byId("legend"), "span", "A target takes the colour of the drone that covers it. Point at one for the reason.");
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

function showPlayer() {
  const slider = byId("time"), last = run.frames.length - 1;
  byId("timeline").style.height = `${16 + Math.min(420, Math.max(30, 16 * run.ids.length))}px`;
  const batteries = run.drones.map((_, number) => [colourOf(number), run.frames.map(([, drones]) => drones[number][5])]);
  const replay = new Replay(byId("replay"), run), timeline = new TimeChart(byId("timeline"), run, paintTimeline);
  const charts = [
    new TimeChart(byId("coverage"), run, paintShares([[INK, isInspection ? run.frames.map((frame) => frame[3]) : coverageShares(run)]])),
    new TimeChart(byId("battery"), run, paintShares(batteries)),
  ];
  if (run.ids.length) charts.push(timeline);
  else byId("custody").hidden = true;
  byId("covering").textContent = isInspection ? "Surface covered" : run.inFrame ? "Covered in frame" : "Covered by the flat rule";
  if (run.altitudes.length) {
    const top = Math.ceil(Math.max(...run.altitudes) / 2 + 0.5) * 2;
    const heights = run.drones.map((_, number) => [colourOf(number), run.frames.map(([, drones]) => drones[number][2] / top)]);
    byId("heights").hidden = false;
    byId("events").style.height = "100px";
    charts.push(new TimeChart(byId("altitude"), run, paintShares(heights, (share) => `${share * top} m`)));
  }
  let time = 0, playedAt = null;
  const frameAt = (seconds) => Math.max(0, Math.min(last, Math.round(seconds / run.step)));
  const seek = (seconds) => {
    time = Math.max(0, Math.min(last * run.step, seconds));
    slider.value = frameAt(time);
    byId("clock").textContent = `${run.frames[frameAt(time)][0].toFixed(1)} s`;
    [replay, ...charts].forEach((view) => view.draw(frameAt(time)));
  };
  const setPlaying = (playing) => {
    playedAt = playing ? performance.now() : null;
    byId("play").textContent = playing ? "Pause" : "Play";
    if (playing) requestAnimationFrame(advance);
  };
  const advance = () => {
    if (playedAt === null) return;
    seek(time + ((performance.now() - playedAt) / 1000) * byId("speed").value);
    setPlaying(frameAt(time) < last);
  };
  slider.max = last;
  slider.oninput = () => seek(slider.value * run.step);
  byId("play").onclick = () => {
    if (playedAt === null && frameAt(time) === last) seek(0);
    setPlaying(playedAt === null);
  };
  window.onresize = () => {
    [replay, ...charts].forEach((view) => view.resize());
    seek(time);
  };
  for (const chart of charts) chart.canvas.onpointerdown = (pointer) => seek(chart.timeAt(pointer.offsetX));
  for (const event of run.events) {
    const item = append(byId("events"), "li", `${event.t.toFixed(1)} s · ${describeEvent(event)}`);
    item.className = isFault(event) ? "fault" : "";
    item.onclick = () => seek(event.t);
  }
  letViewMove(replay, () => seek(time));
  document.onkeydown = (key) => {
    if (key.code !== "Space" || key.target.matches("button, select")) return;
    key.preventDefault();
    byId("play").click();
  };
  showTipOver(replay.canvas, (x, y) => replay.describe(frameAt(time), x, y));
  showTipOver(timeline.canvas, (x, y) => {
    const row = Math.floor((y / timeline.bottom) * run.ids.length);
    const target = run.frames[frameAt(timeline.timeAt(x))][2].find(([number]) => number === row);
    return target ? describeTarget(run, target) : "";
  });
  seek(Math.min(run.world.duration, last * run.step) / 2);
  window.replay = replay;
}

showHeader();
showMisses();
showShots();
if (run.frames.length) showPlayer();
