// Takes off, reads navdata and video, lands, and prints what it saw.
const host = process.argv[2];
if (!/^127\./.test(host)) throw new Error("give a loopback host");
process.env.DEFAULT_DRONE_IP = host; // so that no fallback reaches the client's own default
const PaVEParser = require("ar-drone/lib/video/PaVEParser");
const client = require("ar-drone").createClient({ ip: host });
const seen = { altitude: 0, frames: 0 };
client.on("navdata", ({ demo }) => demo && Object.assign(seen, { altitude: Math.max(seen.altitude, demo.altitude), battery: demo.batteryPercentage }));
const parser = new PaVEParser();
parser.on("data", (frame) => Object.assign(seen, { frames: seen.frames + 1, width: frame.display_width }));
client.getVideoStream().pipe(parser);
client.takeoff(() => client.land(() => {
  console.log(JSON.stringify(seen));
  process.exit(0);
}));
