// A worker that turns tiles of roads into pictures, so that the page itself never waits for one.

import { ask } from "./api.js";
import { plain } from "./words.js";

/**
 * A road is its layer, the index of its name or -1, and its points in quarters of a pixel.
 * @typedef {{roads: number[][], names: string[]}} Roads
 */

/** @typedef {OffscreenCanvasRenderingContext2D} Pen */

/** As in `camera.js`, which needs a window. */
const TILE = 512;
/** From this zoom on, a tile holds few enough roads to be sent as lines, with their names. */
const LINES_FROM_ZOOM = 13;
const LAND = "#0d1319";

/** From the lowest layer: ferries, paths, service roads, streets, and ever larger roads. */
const LAYERS = [
  { colour: "#24425f", width: 0.5, dashes: [6, 5] },
  { colour: "#25343a", width: 0.35, dashes: [] },
  { colour: "#222d39", width: 0.5, dashes: [] },
  { colour: "#2c3a49", width: 1, dashes: [] },
  { colour: "#3b4d61", width: 1.4, dashes: [] },
  { colour: "#4c627b", width: 1.7, dashes: [] },
  { colour: "#647f9d", width: 2, dashes: [] },
];

/**
 * @param {Pen} pen
 * @param {Roads} tile
 * @param {number} zoom
 */
function paintRoads(pen, { roads }, zoom) {
  const street = Math.max(0.7, 1.6 ** (zoom - 12.5));
  pen.lineCap = pen.lineJoin = "round";
  LAYERS.forEach(({ colour, width, dashes }, layer) => {
    pen.strokeStyle = colour;
    pen.lineWidth = Math.max(0.6, width * street);
    pen.setLineDash(dashes);
    for (const road of roads) {
      if (road[0] !== layer) continue;
      pen.beginPath();
      for (let i = 2; i < road.length; i += 2) pen.lineTo(road[i] / 4, road[i + 1] / 4);
      pen.stroke();
    }
  });
}

/**
 * Writes each name along its street's longest segment, where it fits the tile and hides no other.
 * @param {Pen} pen
 * @param {Roads} tile
 */
function paintNames(pen, { roads, names }) {
  const streets = names.map((name) => ({ name: plain(name), total: 0, longest: 0, x: 0, y: 0, angle: 0 }));
  for (const road of roads) {
    const street = streets[road[1]];
    for (let i = 4; street && i < road.length; i += 2) {
      const [dx, dy] = [(road[i] - road[i - 2]) / 4, (road[i + 1] - road[i - 1]) / 4];
      const longest = Math.hypot(dx, dy);
      street.total += longest;
      if (longest <= street.longest) continue;
      const [x, y] = [road[i] / 4 - dx / 2, road[i + 1] / 4 - dy / 2];
      Object.assign(street, { longest, x, y, angle: Math.atan(dy / dx) });
    }
  }
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { fillStyle: "#8a9db1", strokeStyle: LAND, lineWidth: 3 });
  /** @type {number[][]} */
  const taken = [];
  for (const { name, total, x, y, angle } of streets.sort((a, b) => b.total - a.total)) {
    const half = pen.measureText(name).width / 2;
    const [across, down] = [half * Math.cos(angle) + 7, half * Math.abs(Math.sin(angle)) + 7];
    const isCut = x < across || y < down || x + across > TILE || y + down > TILE;
    const hides = taken.some((it) => Math.abs(it[0] - x) < it[2] + across && Math.abs(it[1] - y) < it[3] + down);
    if (total < 2.4 * half || isCut || hides) continue;
    taken.push([x, y, across, down]);
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    pen.strokeText(name, 0, 0);
    pen.fillText(name, 0, 0);
    pen.restore();
  }
}

/** @type {(key: string, density: number) => Promise<ImageBitmap>} */
async function paint(key, density) {
  const zoom = Number.parseInt(key);
  if (zoom < LINES_FROM_ZOOM) return createImageBitmap(await (await ask(`overview/${key}/${density}`)).blob());
  /** @type {Roads} */
  const tile = await (await ask(`roads/${key}`)).json();
  const canvas = new OffscreenCanvas(TILE * density, TILE * density);
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(density, density);
  pen.fillStyle = LAND;
  pen.fillRect(0, 0, TILE, TILE);
  paintRoads(pen, tile, zoom);
  paintNames(pen, tile);
  return canvas.transferToImageBitmap();
}

addEventListener("message", async (/** @type {MessageEvent<{key: string, density: number}>} */ event) => {
  const { key, density } = event.data;
  try {
    const picture = await paint(key, density);
    postMessage({ key, picture }, { transfer: [picture] });
  } catch (error) {
    postMessage({ key, picture: null, error });
  }
});
