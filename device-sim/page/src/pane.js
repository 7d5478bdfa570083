// One view of the map, with one method's search on it.

import { fillCard } from "./card.js";
import { colour, find, pen } from "./dom.js";

/** @import { Answer, Closure, LonLat, MapInfo, Query } from "./api.js" */
/** @import { Camera, Point } from "./camera.js" */
/** @import { Tiles } from "./tiles.js" */

/**
 * What every pane draws on top of its map.
 * @typedef {object} Annotations
 * @property {LonLat[]} ends
 * @property {Closure[]} closures
 * @property {{route: LonLat[], trail: LonLat[], fixes: LonLat[]} | null} drive
 */

/** The milliseconds over which a search is replayed. */
const REPLAY = matchMedia("(prefers-reduced-motion)").matches ? 1 : 900;

export class Pane {
  /** @type {Answer | null} */
  answer = null;
  /** @type {Point[]} */
  #scans = [];
  #shownAt = 0;

  /** @param {Camera} camera */
  constructor(camera) {
    const copy = document.importNode(find("#pane", HTMLTemplateElement).content, true);
    this.root = find(".pane", HTMLElement, copy);
    this.canvas = find("canvas", HTMLCanvasElement, this.root);
    this.card = find(".card", HTMLElement, this.root);
    this.camera = camera;
    this.pen = pen(this.canvas);
    find("#panes", HTMLElement).append(this.root);
  }

  /** @returns {Point} */
  get size() {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  /**
   * @param {MapInfo} map
   * @param {Query} query
   * @param {Answer} answer
   * @param {boolean} replays
   */
  show(map, query, answer, replays) {
    this.answer = answer;
    this.#scans = answer.scans.map((scan) => this.camera.project(scan));
    this.#shownAt = performance.now() - (replays ? 0 : REPLAY);
    this.card.hidden = false;
    fillCard(this.card, map, query, answer);
  }

  clear() {
    this.answer = null;
    this.card.hidden = true;
  }

  /**
   * @param {Tiles} tiles
   * @param {Annotations} annotations
   * @returns {boolean} Whether it is still moving.
   */
  draw(tiles, annotations) {
    const { canvas, pen, size } = this;
    const [width, height] = size.map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.resetTransform();
    pen.fillStyle = colour("land");
    pen.fillRect(0, 0, width, height);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, width >> 1, height >> 1);
    pen.lineCap = pen.lineJoin = "round";
    tiles.draw(pen, this.camera, size);

    const share = this.answer ? Math.min(1, (performance.now() - this.#shownAt) / REPLAY) : 1;
    if (this.answer) this.#drawPages(this.answer, share);
    const route = annotations.drive?.route ?? this.answer?.route?.geometry ?? [];
    if (share === 1) this.#line(route, "route", 4);
    if (share === 1 && this.answer?.route) this.#drawLeads(annotations.ends, this.answer.route.geometry);
    if (this.answer) this.#drawScans(this.answer, share);
    for (const { geometry } of annotations.closures) {
      this.#line(geometry, "alert", 5);
      const [a, b] = [geometry[(geometry.length - 1) >> 1], geometry[geometry.length >> 1]];
      this.#marker([(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], "alert", "×", 8);
    }
    if (annotations.drive) this.#drawDrive(annotations.drive);
    annotations.ends.forEach((end, index) => this.#marker(end, index ? "backward" : "forward", "AB"[index], 12));
    return share < 1;
  }

  /**
   * @param {Answer} answer
   * @param {number} share
   */
  #drawPages({ pages }, share) {
    const { pen } = this;
    const faintness = Math.min(1, Math.sqrt(80 / pages.length));
    pen.lineWidth = 1;
    for (const { kind, corners } of pages.slice(0, Math.ceil(pages.length * share))) {
      if (!corners) continue;
      const [[left, bottom], [right, top]] = corners.map((corner) => this.#pixel(corner));
      pen.strokeStyle = pen.fillStyle = colour(kind);
      // A tile of the most important vertices spans the map, and would hide the rest.
      const smallness = Math.min(1, 120 / Math.hypot(right - left, bottom - top));
      pen.globalAlpha = (0.12 + 0.4 * smallness) * faintness;
      pen.strokeRect(Math.round(left) + 0.5, Math.round(top) + 0.5, Math.round(right - left), Math.round(bottom - top));
      pen.globalAlpha = 0.11 * smallness * faintness;
      if (pen.globalAlpha > 0.02) pen.fillRect(left, top, right - left, bottom - top);
    }
    pen.globalAlpha = 1;
  }

  /**
   * @param {Answer} answer
   * @param {number} share
   */
  #drawScans({ scans }, share) {
    const { pen } = this;
    const [reachX, reachY] = this.size.map((side) => side / 2);
    for (const side of [0, 1]) {
      pen.fillStyle = colour(side ? "backward" : "forward");
      for (let index = 0; index < scans.length * share; index++) {
        if (scans[index][2] !== side) continue;
        const [x, y] = this.camera.offsetOf(this.#scans[index]);
        if (Math.abs(x) > reachX || Math.abs(y) > reachY) continue;
        if (scans.length > 1500) pen.fillRect(x - 0.75, y - 0.75, 1.5, 1.5);
        else this.#disc([x, y], 2.5);
      }
    }
  }

  /**
   * Joins each marker to the place on the road that stands for it.
   * @param {LonLat[]} ends
   * @param {LonLat[]} route
   */
  #drawLeads(ends, route) {
    this.pen.setLineDash([1, 6]);
    ends.forEach((end, index) => this.#line([end, route[index * (route.length - 1)]], "faint", 2));
    this.pen.setLineDash([]);
  }

  /** @param {NonNullable<Annotations["drive"]>} drive */
  #drawDrive({ trail, fixes }) {
    this.#line(trail, "ink", 2.5);
    this.pen.fillStyle = colour("alert");
    for (const fix of fixes) this.#disc(this.#pixel(fix), 1.5);
    this.#marker(trail[trail.length - 1], "ink", "", 7);
  }

  /**
   * @param {LonLat} place
   * @returns {Point}
   */
  #pixel(place) {
    return this.camera.offsetOf(this.camera.project(place));
  }

  /**
   * @param {Point} centre
   * @param {number} radius
   */
  #disc([x, y], radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /**
   * @param {LonLat[]} places
   * @param {string} ink
   * @param {number} width
   */
  #line(places, ink, width) {
    const { pen } = this;
    pen.beginPath();
    for (const place of places) pen.lineTo(...this.#pixel(place));
    Object.assign(pen, { strokeStyle: colour("land"), lineWidth: width + 3 }).stroke();
    Object.assign(pen, { strokeStyle: colour(ink), lineWidth: width }).stroke();
  }

  /**
   * @param {LonLat} place
   * @param {string} ink
   * @param {string} letter
   * @param {number} radius
   */
  #marker(place, ink, letter, radius) {
    const [{ pen }, [x, y]] = [this, this.#pixel(place)];
    pen.fillStyle = colour("land");
    this.#disc([x, y], radius + 2);
    pen.fillStyle = colour(ink);
    this.#disc([x, y], radius);
    Object.assign(pen, { fillStyle: colour("land"), font: "bold 14px system-ui, sans-serif" });
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" }).fillText(letter, x, y + 1);
  }
}
