// The pictures of the map, fetched as they come into view.

import { TILE } from "./camera.js";

/** @import { Camera, Point } from "./camera.js" */

/** The memory for pictures. More are kept only if they are all in view. */
const MOST_BYTES = 96 * 2 ** 20;
/** Few at a time, so that after a quick zoom the tiles in view do not wait behind old ones. */
const MOST_PENDING = 3;
/** The milliseconds before a tile that failed is asked for again. */
const RETRY_MS = 5000;

export class Tiles {
  /** @type {Map<string, {picture: ImageBitmap, frame: number}>} The most recently drawn is last. */
  #pictures = new Map();
  /** @type {Set<string>} */
  #pending = new Set();
  /** @type {Set<string>} */
  #failed = new Set();
  #frame = 0;
  #painter = new Worker("painter.js", { type: "module" });

  /**
   * @param {Point[]} corners The map's south-west and north-east corners.
   * @param {() => void} onLoad
   * @param {(error: unknown) => void} onError
   */
  constructor(corners, onLoad, onError) {
    this.corners = corners;
    this.#painter.addEventListener("message", ({ data: { key, picture, error } }) => {
      this.#pending.delete(key);
      if (picture) {
        this.#pictures.set(key, { picture, frame: this.#frame });
        this.#trim(4 * picture.width ** 2);
      } else {
        this.#failed.add(key);
        setTimeout(() => this.#failed.delete(key), RETRY_MS);
        onError(error);
      }
      onLoad();
    });
  }

  /** @returns {boolean} */
  get isLoading() {
    return this.#pending.size > 0;
  }

  startFrame() {
    this.#frame++;
  }

  /**
   * @param {CanvasRenderingContext2D} pen Its origin is the centre of the view.
   * @param {Camera} camera
   * @param {Point} size
   */
  draw(pen, camera, size) {
    // A picture that is shrunk looks better than one that is stretched.
    const zoom = Math.ceil(camera.zoom - 0.25);
    const [[west, east], [north, south]] = size.map((side, axis) => {
      const [low, high] = this.corners.map((corner) => corner[axis]).sort((a, b) => a - b);
      const [reach, margin] = [side / 2 / camera.scale, 16 / TILE / 2 ** zoom];
      const range = [Math.max(low - margin, camera.centre[axis] - reach), Math.min(high + margin, camera.centre[axis] + reach)];
      return range.map((share) => Math.floor(share * 2 ** zoom));
    });
    const missing = [];
    for (let y = north; y <= south; y++) {
      for (let x = west; x <= east; x++) {
        if (this.#paste(pen, camera, [zoom, x, y], 0)) continue;
        missing.push({ x, y, away: Math.hypot(...camera.offsetOf([(x + 0.5) / 2 ** zoom, (y + 0.5) / 2 ** zoom])) });
        // Until it comes, a part of a larger tile and any of its four quarters stand in.
        [1, 2, 3, 4, 5].some((levels) => this.#paste(pen, camera, [zoom, x, y], levels));
        for (const part of [0, 1, 2, 3]) {
          this.#paste(pen, camera, [zoom + 1, 2 * x + (part & 1), 2 * y + (part >> 1)], 0);
        }
      }
    }
    for (const { x, y } of missing.sort((a, b) => a.away - b.away)) this.#request(`${zoom}/${x}/${y}`);
  }

  /** @param {string} key */
  #request(key) {
    if (this.#pending.has(key) || this.#failed.has(key) || this.#pending.size >= MOST_PENDING) return;
    this.#pending.add(key);
    this.#painter.postMessage({ key, density: devicePixelRatio > 1.2 ? 2 : 1 });
  }

  /** @param {number} bytes The size of one picture. */
  #trim(bytes) {
    for (const [key, { picture, frame }] of this.#pictures) {
      if (this.#pictures.size * bytes <= MOST_BYTES || frame === this.#frame) break;
      picture.close();
      this.#pictures.delete(key);
    }
  }

  /**
   * Fills a tile's square from the tile `levels` above it.
   * @param {CanvasRenderingContext2D} pen
   * @param {Camera} camera
   * @param {number[]} tile
   * @param {number} levels
   * @returns {boolean} Whether that has come.
   */
  #paste(pen, camera, [zoom, x, y], levels) {
    const key = `${zoom - levels}/${x >> levels}/${y >> levels}`;
    const picture = this.#pictures.get(key)?.picture;
    if (!picture) return false;
    this.#pictures.delete(key);
    this.#pictures.set(key, { picture, frame: this.#frame });
    // Whole pixels leave no seams.
    const [[left, top], [right, bottom]] = [0, 1].map((far) =>
      camera.offsetOf([(x + far) / 2 ** zoom, (y + far) / 2 ** zoom]).map(Math.round),
    );
    const [side, mask] = [picture.width >> levels, 2 ** levels - 1];
    pen.drawImage(picture, (x & mask) * side, (y & mask) * side, side, side, left, top, right - left, bottom - top);
    return true;
  }
}
