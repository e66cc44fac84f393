// What Central believed under `perception: onboard`: its tracks, and where someone unseen may be.
const UNSEEN_RGB = [112, 84, 170], WITHIN_95 = 2.448;

// Squares of ground, from rows of RGBA that begin in the north.
function pictureOf(rows) {
  const picture = Object.assign(document.createElement("canvas"), { width: rows[0].length, height: rows.length });
  picture.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(rows.flat(2)), picture.width), 0, 0);
  return picture;
}

function drawSquares(replay, { corner, cell }, picture) {
  const [wide, tall] = [picture.width, picture.height].map((cells) => cells * cell * replay.scale), [left, bottom] = replay.toScreen(...corner);
  replay.pen.drawImage(picture, left, bottom - tall, wide, tall);
}

function drawUnseen(replay, time) {
  const map = replay.run.unseen.findLast(({ t }) => t <= time + 0.01);
  if (!map) return;
  map.picture ??= pictureOf(map.shades.map((row) => Array.from(row, (shade) => [...UNSEEN_RGB, 7 * shade])));
  drawSquares(replay, map, map.picture);
}

// A ring that should hold its person 95 times in 100.
function drawTrack(replay, [name, x, y, , deviation, , target], isNamed) {
  const { pen } = replay, [px, py] = replay.toScreen(x, y), radius = Math.max(4, WITHIN_95 * deviation * replay.scale);
  pen.beginPath();
  pen.arc(px, py, radius, 0, 2 * Math.PI);
  pen.setLineDash(target < 0 ? [3, 3] : []);
  stroke(pen, (pen.fillStyle = target < 0 ? ALARM : INK), 1);
  pen.setLineDash([]);
  if (isNamed) replay.labels.put(name, px, py, pen.fillStyle, 0.7 * radius + 4);
}

function describeTrack(run, [name, , , , deviation, chance, target]) {
  const truth = target < 0 ? "nobody is within 1 m" : `it is ${run.ids[target]}`;
  return `Track ${name}: ±${deviation.toFixed(2)} m, ${Math.round(100 * chance)}% sure; ${truth}`;
}

// For each frame until scoring ends: those who are there, those with a track, and the tracks of nobody.
function beliefCounts(run) {
  const count = (of) => run.frames.map((frame) => (frame[0] < run.scored[1] ? of(frame) : null));
  const tracksOf = (isRight) => count(([, , , , tracks]) => tracks.filter((track) => track[6] >= 0 === isRight).length);
  return [[MUTED, count(([, , targets]) => targets.length)], [INK, tracksOf(true)], [ALARM, tracksOf(false)]];
}
