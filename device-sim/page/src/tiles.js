// The pictures of the map, fetched as they come into view.

/** @import { Camera, Point } from "./camera.js" */

const MOST_KEPT = 96;
/** Few at a time, so that after a quick zoom the tiles in view do not wait behind old ones. */
const MOST_PENDING = 3;

export class Tiles {
  /** @type {Map<string, ImageBitmap | null>} The most recently drawn is last. */
  #pictures = new Map();
  /** @type {Set<string>} */
  #pending = new Set();
  #painter = new Worker("painter.js", { type: "module" });

  /**
   * @param {() => void} onLoad
   * @param {(error: unknown) => void} onError
   */
  constructor(onLoad, onError) {
    this.#painter.addEventListener("message", ({ data: { key, picture, error } }) => {
      this.#pending.delete(key);
      this.#pictures.set(key, picture);
      for (const old of [...this.#pictures.keys()].slice(0, -MOST_KEPT)) {
        this.#pictures.get(old)?.close();
        this.#pictures.delete(old);
      }
      if (error) onError(error);
      onLoad();
    });
  }

  /** @returns {boolean} */
  get isLoading() {
    return this.#pending.size > 0;
  }

  /**
   * @param {CanvasRenderingContext2D} pen Its origin is the centre of the view.
   * @param {Camera} camera
   * @param {Point} size
   */
  draw(pen, camera, size) {
    // A picture that is shrunk looks better than one that is stretched.
    const zoom = Math.ceil(camera.zoom - 0.25);
    const [[west, east], [north, south]] = size.map((side, axis) =>
      [-0.5, 0.5].map((half) => Math.floor((camera.centre[axis] + (half * side) / camera.scale) * 2 ** zoom)),
    );
    for (let y = north; y <= south; y++) {
      for (let x = west; x <= east; x++) {
        if (this.#paste(pen, camera, [zoom, x, y], 0)) continue;
        this.#request(`${zoom}/${x}/${y}`);
        // Until it comes, a part of a larger tile and any of its four quarters stand in.
        [1, 2, 3, 4, 5].some((levels) => this.#paste(pen, camera, [zoom, x, y], levels));
        for (const part of [0, 1, 2, 3]) {
          this.#paste(pen, camera, [zoom + 1, 2 * x + (part & 1), 2 * y + (part >> 1)], 0);
        }
      }
    }
  }

  /** @param {string} key */
  #request(key) {
    if (this.#pending.has(key) || this.#pending.size >= MOST_PENDING) return;
    this.#pending.add(key);
    this.#painter.postMessage({ key, density: Math.min(2, Math.ceil(devicePixelRatio)) });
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
    const picture = this.#pictures.get(key);
    if (!picture) return picture === null;
    this.#pictures.delete(key);
    this.#pictures.set(key, picture);
    // Whole pixels leave no seams.
    const [[left, top], [right, bottom]] = [0, 1].map((far) =>
      camera.offsetOf([(x + far) / 2 ** zoom, (y + far) / 2 ** zoom]).map(Math.round),
    );
    const [side, mask] = [picture.width >> levels, 2 ** levels - 1];
    pen.drawImage(picture, (x & mask) * side, (y & mask) * side, side, side, left, top, right - left, bottom - top);
    return true;
  }
}
