// An inspection: the surface covered so far, and each drone's tour.
const COVERED = "#5cb87a";
const isBy = (when, time) => when !== null && when <= time + 0.01;
const cornersOf = (patch) => [0, 3, 6].map((first) => patch.slice(first, first + 3));

function drawPatchesFromAbove(replay, time) {
  const { pen } = replay;
  pen.beginPath();
  for (const [patch, coveredAt] of replay.run.patches ?? []) {
    const corners = isBy(coveredAt, time) ? cornersOf(patch).map(([x, y]) => replay.toScreen(x, y)) : [];
    [...corners, ...corners.slice(0, 1)].forEach((corner, order) => pen[order ? "lineTo" : "moveTo"](...corner));
  }
  stroke(pen, COVERED, 1.5);
}

function drawPatches(raster, patches, time) {
  for (const [patch, coveredAt] of patches) {
    const [a, b, c] = cornersOf(patch), [u, v] = [along(b, -1, a), along(c, -1, a)];
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    const light = 0.9 + (0.14 * dot(normal, [0.5, -0.6, 0.6])) / (Math.hypot(...normal) || 1);
    raster.face([a, b, c], rgbOf(isBy(coveredAt, time) ? COVERED : WALL, light));
  }
}

// `toPixel` gives null for a place that is not in the picture.
function drawTours({ pen, run }, time, toPixel) {
  for (const [drone, stops] of run.tours ?? []) {
    const shown = stops.map((stop) => [toPixel(stop.place), stop]).filter(([pixel]) => pixel), colour = colourOf(drone);
    pen.setLineDash([3, 4]);
    trace(pen, shown.map(([pixel]) => pixel));
    stroke(pen, colour + "aa", 1);
    pen.setLineDash([]);
    for (const [pixel, { reached }] of shown) {
      pen.beginPath();
      pen.arc(...pixel, 3.5, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: isBy(reached, time) ? colour : "white" }).fill();
      stroke(pen, colour, 1.2);
    }
  }
}

function describeStop(run, drone, order, { place, reached }) {
  const when = reached === null ? "never reached" : `reached at ${reached.toFixed(1)} s`;
  return `${run.drones[drone]}'s stop ${order + 1}: ${place[2].toFixed(1)} m up, ${when}`;
}
