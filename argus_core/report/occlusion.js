// What stands in a camera's way. A screen is an upright rectangle: x and y of its two ends, its bottom and its top.
const ENDLESS = 1e4;

function screensOf({ points, closed, bottom, top }) {
  const ends = closed ? [...points, points[0]] : points;
  return ends.slice(1).map((end, number) => [...ends[number], ...end, bottom, top ?? ENDLESS]);
}

// A target's height, and that of the lowest point of it that must be seen.
const sizeOf = (run, number) => run.sizes.get(run.ids[number]) ?? run.usualSize;

function screenOfTarget(run, [number, x, y, facing, width]) {
  const dx = (Math.sin(facing) * width) / 2, dy = (-Math.cos(facing) * width) / 2;
  return [x - dx, y - dy, x + dx, y + dy, 0, sizeOf(run, number)[0]];
}

const screensNear = (screens, x, y, reach) => screens.filter(([ax, ay, bx, by]) =>
  Math.min(ax, bx) < x + reach && Math.max(ax, bx) > x - reach && Math.min(ay, by) < y + reach && Math.max(ay, by) > y - reach);

// The ground on which a screen hides some of a usual target, anticlockwise; or null. A camera sees over a low one.
function shadowOf(run, [ax, ay, bx, by, bottom, top], [x, y, z], range) {
  // The screen lies at a share of the way to the target. These are the shares at which a ray meets it.
  let least = 0, most = 1;
  const [head, feet] = run.usualSize;
  for (const [slope, room] of run.inFrame ? [[feet - z, top - z], [z - head, z - bottom]] : []) {
    if (slope > 0) most = Math.min(most, room / slope);
    else if (slope < 0) least = Math.max(least, room / slope);
    else if (room <= 0) return null;
  }
  const turn = (ax - x) * (by - y) - (ay - y) * (bx - x);
  if (least >= most || !turn) return null;
  const toRange = (range * Math.hypot(bx - ax, by - ay)) / Math.abs(turn) + 1 / most;
  const near = 1 / most, far = Math.min(1 / least, toRange, ENDLESS);
  const beyond = (px, py, times) => [x + times * (px - x), y + times * (py - y)];
  const corners = [beyond(ax, ay, near), beyond(ax, ay, far), beyond(bx, by, far), beyond(bx, by, near)];
  return turn > 0 ? corners : corners.reverse();
}

// How far a ray gets, in lengths of `along`, before a screen or the ground stops it.
function rayReach(screens, [x, y, z], [dx, dy, dz], most) {
  if (dz < 0) most = Math.min(most, -z / dz);
  for (const [ax, ay, bx, by, bottom, top] of screens) {
    const sideA = dx * (ay - y) - dy * (ax - x), sideB = dx * (by - y) - dy * (bx - x);
    if (sideA > 0 === sideB > 0) continue;
    const reach = ((ax - x) * (by - y) - (ay - y) * (bx - x)) / (sideB - sideA), height = z + reach * dz;
    if (reach > 0 && reach < most && height > bottom && height < top) most = reach;
  }
  return most;
}
