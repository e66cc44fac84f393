// Asks for the latest step, and never for a backlog. Users' text only ever goes through textContent.
const byId = (id) => document.getElementById(id);
const addressOf = (path) => `${path}${location.search}`;
const PERIOD_MS = 100, TRAIL_FRAMES = 50, STALE_SECONDS = 2;
let run, replay, cards, refusal = "";

async function ask(path, method = "GET") {
  const answer = await fetch(addressOf(path), { method, signal: AbortSignal.timeout(2000) });
  if (!answer.ok) throw new Error(answer.statusText);
  return answer.json();
}

function wireOrders(group, whom) {
  for (const button of group.querySelectorAll("button")) {
    const { action } = button.dataset;
    button.onclick = () => ask(`/${action}/${whom}`, "POST").then(
      () => (refusal = ""),
      () => (refusal = `"${button.textContent}" did not get through. Try again, or use Ctrl-C in the terminal.`),
    );
  }
}

// Landing is never disabled while there is a run to tell.
function offerOrders(group, words, isOver) {
  const useful = { hold: words.includes(null), resume: words.includes("hold"), land: true };
  for (const button of group.querySelectorAll("button")) button.disabled = isOver || !useful[button.dataset.action];
}

function makeCard(name, number) {
  const card = byId("drones").appendChild(byId("card").content.firstElementChild.cloneNode(true));
  card.id = name;
  card.querySelector("i").style.background = colourOf(number);
  card.querySelector(".name").textContent = name;
  wireOrders(card, name);
  return card;
}

function showDrone(card, number, state) {
  const name = run.drones[number], [time, drones] = state.frame, [, , z, , flying, battery, activity] = drones[number];
  const part = (selector) => card.querySelector(selector);
  part(".state").textContent = state.activities[activity] + (flying ? `, ${z.toFixed(1)} m up` : "");
  part("meter").value = battery ?? 0;
  part(".battery").textContent = battery === null ? "unknown" : `${Math.round(100 * battery)}%`;
  part(".link").textContent = state.links[number] ?? "good";
  part(".link").classList.toggle("bad", state.links[number] !== null);
  const alarms = state.troubles.filter((trouble) => isAbout(trouble, name)).map((trouble) => trouble.replace(`${name}: `, ""));
  part(".alarm").textContent = alarms.join("; ") || (state.withdrawn[number] ?? "");
  const taken = state.pictures[name], picture = part("img");
  if (taken === undefined) return;
  const isStale = time - taken > STALE_SECONDS;
  picture.classList.toggle("stale", isStale);
  part("figcaption").textContent = isStale ? `no picture for ${Math.round(time - taken)} s` : "";
  if (picture.complete && picture.dataset.taken !== String(taken)) {
    Object.assign(picture, { hidden: false, src: `${addressOf(`/camera/${name}`)}&at=${taken}` }).dataset.taken = taken;
  }
}

const isAbout = (trouble, name) => trouble.startsWith(`${name}: `) || trouble.startsWith(`${name} `);
const redraw = () => run.frames.length && replay.draw(run.frames.length - 1);

function show(state) {
  const notices = [state.ending, refusal], isStalled = !state.ending && state.age > STALE_SECONDS;
  offerOrders(byId("all"), Object.values(state.told), Boolean(state.ending));
  cards.forEach((card) => offerOrders(card, [state.told[card.id]], Boolean(state.ending)));
  if (state.frame) {
    const [time, , targets] = state.frame;
    Object.assign(run, { ids: state.ids, activities: state.activities, unseen: state.unseen });
    if (run.frames.at(-1)?.[0] !== time) run.frames = [...run.frames.slice(-TRAIL_FRAMES), state.frame];
    replay.holdInView(state.frame);
    redraw();
    cards.forEach((card, number) => showDrone(card, number, state));
    const covered = targets.filter((target) => target[5] >= 0).length;
    byId("legend").textContent = `${time.toFixed(1)} of ${run.world.duration} s · ${covered} of ${targets.length} targets covered`;
    notices.push(...state.troubles.filter((trouble) => !run.drones.some((name) => isAbout(trouble, name))));
    if (isStalled) notices.push(`No step for ${Math.round(state.age)} s: the fleet is landing, or the mission has stalled.`);
  } else {
    byId("legend").textContent = "Waiting for the run to start";
  }
  document.body.classList.toggle("stale", isStalled);
  byId("notice").textContent = notices.filter(Boolean).join(" ");
}

async function follow() {
  run = { ...(await ask("/setting")), frames: [], ids: [], unseen: [], step: PERIOD_MS / 1000 };
  const { strategy, backend } = run.world;
  byId("setting").textContent = `backend ${backend} · strategy ${strategy.split(/[\\/]/).at(-1)}`;
  cards = run.drones.map(makeCard);
  wireOrders(byId("all"), "all");
  replay = new Replay(byId("replay"), run);
  replay.holdInView([0, run.world.area ?? [], []]);
  letViewMove(replay, redraw);
  showTipOver(replay.canvas, (x, y) => (run.frames.length ? replay.describe(run.frames.length - 1, x, y) : ""));
  window.onresize = () => (replay.resize(), redraw());
  for (let state; !state?.ending; await new Promise((wake) => setTimeout(wake, PERIOD_MS))) {
    state = await ask("/state").catch(() => null);
    if (state) show(state);
    else {
      document.body.classList.add("stale");
      byId("notice").textContent = "Argus does not answer. This is the last that it said; look at the drones.";
    }
  }
}

follow();
