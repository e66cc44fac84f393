// Asks for the latest step, and never for a backlog. Users' text only ever goes through textContent.
const byId = (id) => document.getElementById(id);
const addressOf = (path) => `${path}${location.search}`;
const PERIOD_MS = 100, PATIENCE_MS = 2000, TRAIL_FRAMES = 50, STALE_SECONDS = 2;
let run, replay, cards, ending;

class Unanswered extends Error {}

const ask = (path, options) =>
  fetch(addressOf(path), options).then((answer) => (answer.ok ? answer.json() : Promise.reject())).catch(() => Promise.reject(new Unanswered()));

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
  const doing = state.activities[activity] + (flying ? `, ${z.toFixed(1)} m up` : ""), isDoubted = ending?.doubted.includes(name);
  part(".state").textContent = !ending ? doing : isDoubted ? `NOT known to be down; last ${doing}` : "down";
  part(".state").classList.toggle("bad", Boolean(isDoubted));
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
  if (picture.dataset.taken !== String(taken) && picture.next?.complete !== false) {
    const next = (picture.next = Object.assign(new Image(), { src: `${addressOf(`/camera/${name}`)}&at=${taken}`, alt: picture.alt }));
    picture.dataset.taken = next.dataset.taken = taken;
    next.className = picture.className;
    next.onload = () => picture.replaceWith(next);  // a picture that never comes must not blank the last one
  }
}

const isAbout = (trouble, name) => trouble.startsWith(`${name}: `) || trouble.startsWith(`${name} `);
const redraw = () => run.frames.length && replay.draw(run.frames.length - 1);

function show(state) {
  ending = state.ending;
  const notices = [ending?.words], isStalled = !ending && state.age > STALE_SECONDS;
  hearTold(state.told);
  offerOrders(byId("all"), Object.values(state.told), Boolean(ending));
  cards.forEach((card) => offerOrders(card, [state.told[card.id]], Boolean(ending)));
  if (state.frame) {
    const [time, , targets] = state.frame;
    Object.assign(run, { ids: state.ids, activities: state.activities, unseen: state.unseen });
    if (run.frames.at(-1)?.[0] !== time) run.frames = [...run.frames.slice(-TRAIL_FRAMES), state.frame];
    replay.isOver = Boolean(ending);
    replay.holdInView(state.frame);
    redraw();
    cards.forEach((card, number) => showDrone(card, number, state));
    byId("legend").textContent = describeProgress(time, targets);
    if (!ending) notices.push(...state.troubles.filter((trouble) => !run.drones.some((name) => isAbout(trouble, name))));
    if (isStalled) notices.push(`No step for ${Math.round(state.age)} s: the fleet is landing, or the mission has stalled.`);
  } else {
    byId("legend").textContent = ending ? "" : "Waiting for the run to start";
  }
  showNotice(notices.filter(Boolean).join(" "), isStalled || Boolean(ending));
  byId("notice").classList.toggle("calm", ending?.doubted.length === 0);
  if (ending) document.title = `${ending.doubted.length ? "NOT all down" : "Ended"} · Argus live`;
}

function describeProgress(time, targets) {
  if (ending) return `The map is of the last step, at ${time.toFixed(1)} s`;
  const covered = `${targets.filter((target) => target[5] >= 0).length} of ${targets.length} targets covered`;
  return `${time.toFixed(1)} of ${run.world.duration} s · ${isOver(run, time) ? "the fleet is coming down" : covered}`;
}

function showNotice(words, isStale) {
  document.body.classList.toggle("stale", isStale);
  byId("notice").textContent = words;
}

function setUp(setting) {
  if (run) return;
  run = { ...setting, frames: [], ids: [], unseen: [], step: PERIOD_MS / 1000 };
  const { strategy, backend } = run.world;
  byId("setting").textContent = `backend ${backend} · strategy ${strategy.split(/[\\/]/).at(-1)}`;
  cards = run.drones.map(makeCard);
  byId("drones").classList.toggle("many", cards.length > 6);
  replay = new Replay(byId("replay"), run);
  replay.holdInView([0, run.world.area ?? [], []]);
  letViewMove(replay, redraw);
  showTipOver(replay.canvas, (x, y) => (run.frames.length ? replay.describe(run.frames.length - 1, x, y) : ""));
  window.onresize = () => (replay.resize(), redraw());
}

// The server pushes its last words before it goes, so that a tab whose timers are asleep gets them too.
function listenForTheEnding() {
  const socket = new WebSocket(`ws://${location.host}${addressOf("/ending")}`);
  socket.onmessage = ({ data }) => {
    const { setting, state, report } = JSON.parse(data);
    setUp(setting);
    show(state);
    if (!report) return;
    byId("report").hidden = false;
    byId("report").querySelector("a").href = URL.createObjectURL(new Blob([report.page], { type: "text/html" }));
    byId("report").querySelector("code").textContent = report.path;
  };
  return socket;
}

// A late answer is waited for, and the page says meanwhile that what it shows is old.
async function follow() {
  const sayItIsSilent = () => ending || showNotice(`Argus does not answer. ${run ? "This is the last that it said; look at the drones." : "Still trying."}`, true);
  wireOrders(byId("all"), "all");
  for (let socket; !ending; await new Promise((wake) => setTimeout(wake, PERIOD_MS))) {
    const worry = setTimeout(sayItIsSilent, PATIENCE_MS), patiently = { signal: AbortSignal.timeout((run ? 3 : 10) * PATIENCE_MS) };
    try {
      socket ??= listenForTheEnding();
      if (!run) setUp(await ask("/setting", patiently));
      const state = await ask("/state", patiently);
      if (!ending) show(state);  // the last words may have overtaken this answer
      if (socket.readyState === WebSocket.CLOSED) socket = undefined;
    } catch (error) {
      if (!(error instanceof Unanswered)) throw error;
      sayItIsSilent();
    }
    clearTimeout(worry);
  }
}

follow();
