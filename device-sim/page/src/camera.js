// Which part of the world is in view, in Web Mercator.

/** @import { LonLat } from "./api.js" */

/** @typedef {[number, number]} Point A share of the world's width east, and south. */

/** The pixels across a tile, and across the world at zoom 0. */
export const TILE = 512;
export const MAX_ZOOM = 18;

const EQUATOR_METRES = 40_075_000;
/** The milliseconds that a zoom by a button or a key takes. */
const GLIDE = matchMedia("(prefers-reduced-motion)").matches ? 1 : 180;

export class Camera {
  /** @type {Point} */
  centre = [0.5, 0.5];
  zoom = 1;
  /** Whether it has been pointed anywhere yet. */
  isPlaced = false;

  /**
   * @param {number} meridian The map's middle: longitudes are taken within half a turn of it.
   * @param {() => void} onMove
   */
  constructor(meridian, onMove) {
    this.meridian = meridian;
    this.onMove = onMove;
  }

  /** @returns {number} The pixels across the world. */
  get scale() {
    return TILE * 2 ** this.zoom;
  }

  /** @returns {number} The ground that a pixel at the centre covers. */
  get metresAPixel() {
    return EQUATOR_METRES / Math.cosh((0.5 - this.centre[1]) * 2 * Math.PI) / this.scale;
  }

  /**
   * @param {readonly number[]} place Longitude and latitude.
   * @returns {Point}
   */
  project([lon, lat]) {
    const near = lon - 360 * Math.round((lon - this.meridian) / 360);
    const slope = Math.tan((Math.max(-89.9, Math.min(89.9, lat)) * Math.PI) / 180);
    return [near / 360 + 0.5, 0.5 - Math.asinh(slope) / (2 * Math.PI)];
  }

  /**
   * @param {Point} offset Pixels from the centre.
   * @returns {LonLat}
   */
  placeAt(offset) {
    const [x, y] = offset.map((pixels, axis) => this.centre[axis] + pixels / this.scale);
    const lat = (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI;
    return [Number(((x - Math.floor(x)) * 360 - 180).toFixed(6)), Number(lat.toFixed(6))];
  }

  /**
   * @param {Point} point
   * @returns {Point} Pixels from the centre.
   */
  offsetOf([x, y]) {
    const scale = this.scale;
    return [(x - this.centre[0]) * scale, (y - this.centre[1]) * scale];
  }

  /**
   * @param {readonly number[]} place
   * @returns {Point} Pixels from the centre.
   */
  pixel(place) {
    return this.offsetOf(this.project(place));
  }

  /**
   * @param {Point} centre
   * @param {number} [zoom]
   */
  look(centre, zoom = this.zoom) {
    this.centre = [Math.max(this.meridian / 360, Math.min(this.meridian / 360 + 1, centre[0])), Math.max(-0.5, Math.min(1.5, centre[1]))];
    this.zoom = Math.max(1, Math.min(MAX_ZOOM, zoom));
    this.isPlaced = true;
    this.onMove();
  }

  /** @param {Point} pixels */
  pan([x, y]) {
    this.look([this.centre[0] + x / this.scale, this.centre[1] + y / this.scale]);
  }

  /**
   * @param {number} levels
   * @param {Point} [fixed] The pixels from the centre to the point that stays where it is.
   */
  zoomBy(levels, [x, y] = [0, 0]) {
    const zoom = Math.max(1, Math.min(MAX_ZOOM, this.zoom + levels));
    const shift = (1 - 2 ** (this.zoom - zoom)) / this.scale;
    this.look([this.centre[0] + x * shift, this.centre[1] + y * shift], zoom);
  }

  /**
   * Zooms over a moment.
   * @param {number} levels
   */
  glide(levels) {
    let [start, done] = [performance.now(), 0];
    const step = () => {
      const share = 1 - (1 - Math.min(1, (performance.now() - start) / GLIDE)) ** 2;
      this.zoomBy(levels * (share - done));
      done = share;
      if (share < 1) requestAnimationFrame(step);
    };
    step();
  }

  /**
   * @param {LonLat[]} places
   * @param {Point} room The width and the height that they are to fill.
   */
  fit(places, room) {
    const points = places.map((place) => this.project(place));
    const [low, high] = [Math.min, Math.max].map((pick) =>
      points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]),
    );
    const zooms = room.map((side, axis) => Math.log2(side / TILE / (high[axis] - low[axis])));
    this.look([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2], Math.min(16, ...zooms));
  }
}
