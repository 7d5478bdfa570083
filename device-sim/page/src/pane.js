// One view of the map, with one method's search on it.

import { fillCard } from "./card.js";
import { colour, find, part, pen, write } from "./dom.js";
import { Sketch } from "./sketch.js";
import { FOOT, MILE, plain } from "./words.js";

/** @import { Answer, LonLat, MapInfo, Query } from "./api.js" */
/** @import { Camera, Point } from "./camera.js" */
/** @import { Tiles } from "./tiles.js" */

/** @typedef {{at: LonLat, ink: string, letter: string, radius: number, label?: string}} Pin */

/**
 * What a pane draws on top of its map.
 * @typedef {object} Scene
 * @property {LonLat[]} line The route or the course.
 * @property {LonLat[][]} others The alternatives to it.
 * @property {{at: LonLat, ink: string, text: string}[]} labels
 * @property {LonLat[][]} leads From each end's marker to the place on the road that stands for it.
 * @property {LonLat[][]} closures
 * @property {{trail: LonLat[], at: LonLat, fixes: LonLat[]} | null} drive
 * @property {Pin[]} pins
 * @property {boolean} showsSearch
 * @property {string} units
 */

/** The milliseconds over which a search is replayed. */
const REPLAY = matchMedia("(prefers-reduced-motion)").matches ? 1 : 900;
/** In a smaller window than this, a card is folded. */
const ROOMY = matchMedia("(min-width: 900px) and (min-height: 600px)");

export class Pane {
  /** @type {Answer | null} */
  answer = null;
  /** @type {Point} */
  size = [0, 0];
  /** @type {{kind: string, corners: LonLat[]}[]} */
  #pages = [];
  #shownAt = 0;

  /**
   * @param {Camera} camera
   * @param {MapInfo} map
   */
  constructor(camera, map) {
    const copy = document.importNode(find("#pane", HTMLTemplateElement).content, true);
    this.root = find(".pane", HTMLElement, copy);
    this.canvas = find("canvas", HTMLCanvasElement, this.root);
    this.card = find(".card", HTMLDetailsElement, this.root);
    this.card.open = ROOMY.matches;
    ROOMY.addEventListener("change", () => (this.card.open = ROOMY.matches));
    this.camera = camera;
    this.map = map;
    this.pen = pen(this.canvas);
    write(".credit", plain(map.attribution), this.root);
    part("panes").append(this.root);
  }

  /**
   * @param {{query: Query, answer: Answer} | undefined} search
   * @param {boolean} replays
   */
  show(search, replays) {
    this.answer = search?.answer ?? null;
    this.card.hidden = !search;
    if (!search) return;
    this.#pages = search.answer.pages.flatMap(({ kind, corners }) => (corners ? [{ kind, corners }] : []));
    this.#shownAt = performance.now() - (replays ? 0 : REPLAY);
    fillCard(this.card, this.map, search.query, search.answer);
  }

  /** @returns {Point} */
  measure() {
    return (this.size = [this.canvas.clientWidth, this.canvas.clientHeight]);
  }

  /**
   * @param {LonLat[]} line
   * @param {Point} offset
   * @returns {boolean} Whether the pixel at `offset` from the centre is on or beside the line.
   */
  isOn(line, [x, y]) {
    this.pen.resetTransform();
    this.pen.lineWidth = 16;
    return this.pen.isPointInStroke(new Sketch(this.pen, this.camera, this.size).path(line), x, y);
  }

  /**
   * @param {Tiles} tiles
   * @param {Scene} scene
   * @returns {boolean} Whether it is still moving.
   */
  draw(tiles, scene) {
    const [{ canvas, pen }, size] = [this, this.measure()];
    const [width, height] = size.map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.resetTransform();
    pen.fillStyle = colour("land");
    pen.fillRect(0, 0, width, height);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, width >> 1, height >> 1);
    pen.lineCap = pen.lineJoin = "round";
    tiles.draw(pen, this.camera, size);

    const sketch = new Sketch(pen, this.camera, size);
    const answer = scene.showsSearch ? this.answer : null;
    const share = answer ? Math.min(1, (performance.now() - this.#shownAt) / REPLAY) : 1;
    if (answer) this.#drawPages(sketch, share);
    if (share === 1) {
      for (const other of scene.others) sketch.line(other, "other", 3.5);
      for (const lead of scene.leads) sketch.dotted(lead, "faint");
    }
    if (share === 1) sketch.line(scene.line, "route", 4);
    if (answer) this.#drawScans(sketch, answer, share);
    for (const road of scene.closures) sketch.line(road, "alert", 5);
    if (scene.drive) this.#drawDrive(sketch, scene.drive);
    if (share === 1) for (const { at, ink, text } of scene.labels) sketch.label(at, ink, text);
    for (const { at, ink, letter, radius, label } of scene.pins) {
      sketch.marker(at, ink, letter, radius);
      if (label) sketch.label(at, ink, label, radius + 15);
    }
    if (scene.drive) sketch.marker(scene.drive.at, "ink", "", 7);
    this.#drawScale(scene.units);
    return share < 1;
  }

  /**
   * @param {Sketch} sketch
   * @param {number} share
   */
  #drawPages(sketch, share) {
    const [{ pen }, pages] = [this, this.#pages];
    const faintness = Math.min(1, Math.sqrt(80 / pages.length));
    pen.lineWidth = 1;
    for (const { kind, corners } of pages.slice(0, Math.ceil(pages.length * share))) {
      const [[left, bottom], [right, top]] = corners.map((corner) => this.camera.pixel(corner));
      if (sketch.beyond(left, top) & sketch.beyond(right, bottom)) continue;
      pen.strokeStyle = pen.fillStyle = colour(kind);
      // A tile of the most important vertices spans the map, and would hide the rest.
      const smallness = Math.min(1, 120 / Math.hypot(right - left, bottom - top));
      pen.globalAlpha = (0.1 + 0.3 * smallness) * faintness;
      pen.strokeRect(Math.round(left) + 0.5, Math.round(top) + 0.5, Math.round(right - left), Math.round(bottom - top));
      pen.globalAlpha = 0.05 * smallness * faintness;
      if (pen.globalAlpha > 0.015) pen.fillRect(left, top, right - left, bottom - top);
    }
    pen.globalAlpha = 1;
  }

  /**
   * @param {Sketch} sketch
   * @param {Answer} answer
   * @param {number} share
   */
  #drawScans(sketch, { scans }, share) {
    const { pen } = this;
    for (const side of [0, 1]) {
      pen.fillStyle = colour(side ? "backward" : "forward");
      // Far out, thousands of scans fall on the same pixels.
      const taken = new Set();
      sketch.each(scans, (x, y, index) => {
        if (index >= scans.length * share || scans[index][2] !== side || sketch.beyond(x, y)) return;
        if (taken.size === taken.add(((x >> 1) << 14) + (y >> 1)).size) return;
        if (scans.length > 1500) pen.fillRect(x - 0.75, y - 0.75, 1.5, 1.5);
        else sketch.disc(x, y, 2.5);
      });
    }
  }

  /**
   * @param {Sketch} sketch
   * @param {NonNullable<Scene["drive"]>} drive
   */
  #drawDrive(sketch, { trail, at, fixes }) {
    sketch.line([trail[trail.length - 1] ?? at, at], "ink", 2.5);
    sketch.line(trail, "ink", 2.5);
    this.pen.fillStyle = colour("alert");
    sketch.each(fixes, (x, y) => sketch.disc(x, y, 1.5));
  }

  /** @param {string} units */
  #drawScale(units) {
    const most = 100 * this.camera.metresAPixel;
    const [small, large] = units === "imperial" ? [{ name: "ft", size: FOOT }, { name: "mi", size: MILE }] : [{ name: "m", size: 1 }, { name: "km", size: 1000 }];
    const { name, size } = most < large.size ? small : large;
    const power = 10 ** Math.floor(Math.log10(most / size));
    const length = power * ([5, 2].find((digit) => digit * power * size <= most) ?? 1);
    const bar = find(".scale", HTMLElement, this.root);
    if (bar.textContent !== `${length} ${name}`) bar.textContent = `${length} ${name}`;
    bar.style.width = `${Math.round((100 * length * size) / most)}px`;
  }
}
