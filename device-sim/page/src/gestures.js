// Mouse, touch and keyboard on a map.

/** @import { LonLat } from "./api.js" */
/** @import { Camera, Point } from "./camera.js" */

/**
 * @typedef {object} Actions
 * @property {() => LonLat[]} ends The markers, which can be dragged.
 * @property {(index: number, place: LonLat) => void} moveEnd
 * @property {(place: LonLat) => void} pick
 * @property {(place: LonLat) => void} close
 */

/** A pointer that moves fewer pixels than this has clicked. */
const SLOP = 5;
const MARKER_RADIUS = 16;

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] };

/** @type {(a: Point, b: Point) => number} */
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {Actions} actions
 */
export function listen(canvas, camera, actions) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let [marker, isDrag] = [-1, false];
  /** @type {(event: MouseEvent) => Point} */
  const offset = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, offset(event));
    isDrag = pointers.size > 1;
    const offsets = actions.ends().map((end) => camera.offsetOf(camera.project(end)));
    marker = offsets.findIndex((end) => apart(end, offset(event)) < MARKER_RADIUS);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [last, now] = [pointers.get(event.pointerId), offset(event)];
    if (!last || (!isDrag && apart(last, now) < SLOP)) return;
    isDrag = true;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((pointer) => pointer !== now);
    if (other) camera.zoomBy(Math.log2((apart(now, other) + 1) / (apart(last, other) + 1)), other);
    else if (marker >= 0) actions.moveEnd(marker, camera.placeAt(now));
    else camera.pan([last[0] - now[0], last[1] - now[1]]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !isDrag) actions.pick(camera.placeAt(offset(event)));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    actions.close(camera.placeAt(offset(event)));
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
    camera.zoomBy(Math.max(-1, Math.min(1, -pixels / 250)), offset(event));
  }, { passive: false });
  canvas.addEventListener("keydown", ({ key }) => {
    if (key in ARROWS) camera.pan(ARROWS[key]);
    else if (key === "+" || key === "=" || key === "-") camera.zoomBy(key === "-" ? -1 : 1);
    else if (key === "Enter") actions.pick(camera.placeAt([0, 0]));
  });
}
