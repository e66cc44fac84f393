// Names on a picture, each where it covers no other.
const LONGEST_NAME = 130, LINE = 12;

// Cut in the middle, since long names often differ only at their end.
function shortened(pen, words, widest = LONGEST_NAME) {
  let kept = Math.min(words.length, 60), text = words;
  while (pen.measureText(text).width > widest && --kept > 1) text = `${words.slice(0, Math.ceil(kept * 0.6))}…${words.slice(-Math.floor(kept * 0.4) || words.length)}`;
  return text;
}

class Labels {
  constructor({ pen, width, height }) {
    Object.assign(this, { pen, width, height, boxes: [] });
  }

  // In the first free place round its point. With none it is left out, and the pointer can still ask for it.
  // Returns what writes it again, over whatever has been drawn since.
  put(words, x, y, colour, away = 9, isOverhead = false) {
    const { pen } = this, text = shortened(pen, words), wide = pen.measureText(text).width;
    if (x < 0 || x > this.width || y > this.height + LINE) return;
    const beside = [x + away, x - away - wide], centred = x - wide / 2;
    const lefts = (isOverhead ? [centred, ...beside] : [...beside, centred]).map((left) => Math.max(1, Math.min(this.width - wide - 1, left)));
    const tops = [y - away - LINE / 2, y + away - LINE / 2, y - away - 1.5 * LINE, y + away + LINE / 2];
    const places = tops.flatMap((top) => lefts.map((left) => [left, Math.max(0, Math.min(this.height - LINE, top)), wide]));
    const isFree = ([left, top]) => this.boxes.every(([l, t, w]) => left >= l + w + 3 || l >= left + wide + 3 || Math.abs(top - t) >= LINE);
    const place = places.find(isFree);
    if (!place) return;
    this.boxes.push(place);
    const write = () => {
      Object.assign(pen, { textAlign: "left", strokeStyle: "#ffffffcc", lineWidth: 3, fillStyle: colour });
      for (const how of ["strokeText", "fillText"]) pen[how](text, place[0], place[1] + LINE - 2);
    };
    write();
    return write;
  }
}
