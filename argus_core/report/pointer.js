// What the pointer does over a canvas.
function showTipOver(canvas, describe) {
  const tip = byId("tip");
  canvas.onpointermove = (pointer) => {
    tip.textContent = describe(pointer.offsetX, pointer.offsetY);
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.min(pointer.clientX + 12, window.innerWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${pointer.clientY + 12}px`;
  };
  canvas.onpointerleave = () => (tip.hidden = true);
}

// The wheel alone goes on scrolling the page.
function letViewMove(replay, redraw) {
  const listen = (kind, change) => replay.canvas.addEventListener(kind, (event) => change(event) === false || redraw());
  listen("wheel", (wheel) => {
    if (!wheel.ctrlKey && !wheel.metaKey) return false;
    wheel.preventDefault();
    replay.zoom(Math.exp(-Math.max(-30, Math.min(30, wheel.deltaY)) / 100), wheel.offsetX, wheel.offsetY);
  });
  listen("pointermove", (pointer) => pointer.buttons === 1 && replay.pan(pointer.movementX, pointer.movementY));
  listen("dblclick", () => replay.resize());
}
