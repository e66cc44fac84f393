// The run's data, and what the page says of it in words. Users' text only ever goes through textContent.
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
    ...(run.scored[1] > run.scored[0] ? [`scored from ${run.scored[0]} to ${run.scored[1]} s`] : []),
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
    run.patchStride > 1 && `One patch in ${run.patchStride} is drawn; the figures count them all.`,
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
    entry.append((entry.title = name));
  }
  if (run.ids.length) append(byId("legend"), "span", "A target takes the colour of the camera that covers it. Click one to follow it.");
  if (run.tours.length) append(byId("legend"), "span", "A dashed line is a drone's tour. Its stops fill as they are reached.");
  if (run.patches.length) append(byId("legend"), "span", "Green surface has been covered by then.");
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
    append(row, "b", `${percent(share)} ${cause}`);
    append(row, "i").style.width = `${(100 * share) / causes[0][1]}%`;
    append(row, "small", run.meanings[cause]);
  }
  const advice = run.summary?.advice;
  if (advice) byId("advice").textContent = `Changing the key ${advice.key} could win back up to ${percent(advice.share)} (${advice.causes.join(", ")}).`;
}

function showShots() {
  byId("gallery").hidden = !run.shots.length;
  for (const [name, jpeg] of run.shots) {
    const figure = append(byId("shots"), "figure");
    Object.assign(append(figure, "img"), { src: `data:image/jpeg;base64,${jpeg}`, alt: `Best shot of ${name}` });
    append(figure, "figcaption", name);
  }
}
