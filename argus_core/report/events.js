// What happened, in words.
function describeEvent(event) {
  if (event.kind === "handover") {
    const gap = event.gap_s ? `after a gap of ${event.gap_s} s` : "with no gap";
    return `${event.target}: ${event.giver} handed over to ${event.taker} ${gap} (${event.reason})`;
  }
  if (event.kind === "activity") return `${event.drone}: ${event.activity}`;
  if (event.kind === "perception") return event.trouble;
  if (event.kind === "notice") return `${event.drone}: ${event.notice}`;
  if (event.kind === "roam") return `${event.drone} roamed to station ${event.station}`;
  if (event.kind === "outage") return `${event.drone} heard nothing from Central${describeLength(event)}`;
  if (event.kind === "bad_goal") return `${event.drone}'s goal is ${event.cause}`;
  if (event.kind === "collision") return `${event.drone} hit ${event.with}`;
  return [event.sensor, (event.fault || event.kind).replace("_", " "), event.drone, event.duration && `for ${event.duration} s`].filter(Boolean).join(" ");
}

const describeEventWithTime = (event) => `${event.t.toFixed(1)} s · ${describeEvent(event)}`;

function describeLength({ t, duration }) {
  if (duration === undefined) return "";
  return duration === null ? " for the rest of the run" : ` for ${duration.toFixed(1)} s, until ${(t + duration).toFixed(1)} s`;
}
