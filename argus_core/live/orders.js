// The operator's orders. Only what Argus says that it was told counts as having got through.
const ORDER_PATIENCE_MS = 1500;
const orders = { told: {}, latest: null };

// An answer may be lost though the order was not, so a state that shows it confirms it too. A landing is final.
function isTaken({ action, whom }) {
  const words = whom === "all" ? Object.values(orders.told) : [orders.told[whom]];
  return words.length > 0 && words.every((word) => word === "land" || word === (action === "resume" ? null : action));
}

function hearTold(told) {
  orders.told = told;
  if (orders.latest && isTaken(orders.latest)) orders.latest.outcome = "taken";
  showOrder();
}

function showOrder() {
  const { label, outcome } = orders.latest ?? {}, instead = "Press Ctrl-C in Argus's terminal, or take the drones over by hand.";
  byId("order").className = outcome === "late" || outcome === "failed" ? "bad" : "";
  byId("order").textContent = {
    sent: `Sending "${label}"…`,
    taken: `Argus has the order "${label}".`,
    late: `"${label}" is NOT confirmed yet. ${instead}`,
    failed: `"${label}" did NOT get through. ${instead}`,
  }[outcome] ?? "";
}

function wireOrders(group, whom) {
  for (const button of group.querySelectorAll("button")) {
    const { action } = button.dataset;
    button.onclick = () => {
      const order = (orders.latest = { action, whom, label: button.textContent + (whom === "all" ? "" : ` ${whom}`), outcome: "sent" });
      const become = (outcome, ...from) => from.includes(order.outcome) && ((order.outcome = outcome), showOrder());
      setTimeout(() => become("late", "sent"), ORDER_PATIENCE_MS);
      ask(`/${action}/${whom}`, { method: "POST" }).then(() => become("taken", "sent", "late"), () => become("failed", "sent", "late"));
      showOrder();
    };
  }
}

// Landing is never disabled while there may be a run to tell.
function offerOrders(group, words, isOver) {
  const useful = { hold: words.includes(null), resume: words.includes("hold"), land: true };
  for (const button of group.querySelectorAll("button")) button.disabled = isOver || !useful[button.dataset.action];
}
