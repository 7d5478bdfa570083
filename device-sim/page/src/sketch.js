// Lines, discs and labels on a map, at a cost that follows what can be seen of them.

import { colour } from "./dom.js";

/** @import { Camera, Point } from "./camera.js" */

/** @typedef {readonly (readonly number[])[]} Places Each starts with a longitude and a latitude. */

/** @type {WeakMap<Places, number[]>} */
const projections = new WeakMap();

/** The pixels beyond the edge of the view at which a line is still drawn. */
const MARGIN = 20;

export class Sketch {
  /**
   * @param {CanvasRenderingContext2D} pen Its origin is the centre of the view.
   * @param {Camera} camera
   * @param {Point} size
   */
  constructor(pen, camera, size) {
    this.pen = pen;
    this.camera = camera;
    this.reach = size.map((side) => side / 2 + MARGIN);
  }

  /**
   * Calls `visit` with the pixel of each place. A list may grow between calls, but not otherwise change.
   * @param {Places} places
   * @param {(x: number, y: number, index: number) => void} visit
   */
  each(places, visit) {
    const points = projections.get(places) ?? [];
    projections.set(places, points);
    for (let index = points.length / 2; index < places.length; index++) points.push(...this.camera.project(places[index]));
    const { scale, centre: [left, top] } = this.camera;
    for (let i = 0; i < points.length; i += 2) visit((points[i] - left) * scale, (points[i + 1] - top) * scale, i / 2);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {number} A bit for each side of the view that the pixel lies beyond.
   */
  beyond(x, y) {
    const { reach } = this;
    return (x < -reach[0] ? 1 : x > reach[0] ? 2 : 0) | (y < -reach[1] ? 4 : y > reach[1] ? 8 : 0);
  }

  /**
   * @param {Places} places
   * @returns {Path2D} The line, without what lies outside the view or within a pixel of a point before.
   */
  path(places) {
    const path = new Path2D();
    let [lastX, lastY, lastSides, isDrawing] = [0, 0, 0, false];
    this.each(places, (x, y, index) => {
      if (index > 0 && index < places.length - 1 && Math.abs(x - lastX) + Math.abs(y - lastY) < 1.5) return;
      const sides = this.beyond(x, y);
      const isSeen = index > 0 && (sides & lastSides) === 0;
      if (isSeen && !isDrawing) path.moveTo(lastX, lastY);
      if (isSeen) path.lineTo(x, y);
      lastX = x;
      lastY = y;
      lastSides = sides;
      isDrawing = isSeen;
    });
    return path;
  }

  /**
   * @param {Places} places
   * @param {string} ink
   * @param {number} width
   */
  line(places, ink, width) {
    const path = this.path(places);
    Object.assign(this.pen, { strokeStyle: colour("land"), lineWidth: width + 3 }).stroke(path);
    Object.assign(this.pen, { strokeStyle: colour(ink), lineWidth: width }).stroke(path);
  }

  /**
   * @param {Places} ends
   * @param {string} ink
   */
  dotted(ends, ink) {
    const [a, b] = ends.map((end) => this.camera.pixel(end));
    // Dashes are worked out along the whole line, however little of it is in view.
    this.pen.setLineDash(Math.hypot(a[0] - b[0], a[1] - b[1]) < 5000 ? [1, 6] : []);
    this.line(ends, ink, 2);
    this.pen.setLineDash([]);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  disc(x, y, radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /**
   * @param {readonly number[]} place
   * @param {string} ink
   * @param {string} letter
   * @param {number} radius
   */
  marker(place, ink, letter, radius) {
    const [{ pen }, [x, y]] = [this, this.camera.pixel(place)];
    if (this.beyond(x, y)) return;
    pen.fillStyle = colour("land");
    this.disc(x, y, radius + 2);
    pen.fillStyle = colour(ink);
    this.disc(x, y, radius);
    Object.assign(pen, { fillStyle: colour("land"), font: `bold ${radius + 2}px system-ui, sans-serif` });
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" }).fillText(letter, x, y + 1);
  }

  /**
   * @param {readonly number[]} place
   * @param {string} ink
   * @param {string} text
   * @param {number} [rise] The pixels by which it stands above the place.
   */
  label(place, ink, text, rise = 0) {
    const [{ pen }, [x, y]] = [this, this.camera.pixel(place)];
    if (this.beyond(x, y)) return;
    Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    const width = Math.min(220, pen.measureText(text).width) + 12;
    pen.beginPath();
    pen.roundRect(x - width / 2, y - rise - 10, width, 20, 6);
    Object.assign(pen, { fillStyle: colour("panel"), strokeStyle: colour(ink), lineWidth: 1 }).fill();
    pen.stroke();
    Object.assign(pen, { fillStyle: colour("ink") }).fillText(text, x, y - rise + 1, 220);
  }
}
