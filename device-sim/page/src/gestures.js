// Mouse, touch and keyboard on a map.

/** @import { LonLat } from "./api.js" */
/** @import { Camera, Point } from "./camera.js" */

/**
 * Each offset is in pixels from the centre of the map.
 * @typedef {object} Actions
 * @property {(offset: Point) => number} stopAt The index of the marker there, which can be dragged, or -1.
 * @property {(index: number, place: LonLat, gesture: unknown) => void} moveStop
 * @property {(offset: Point) => boolean} isOverSomething
 * @property {(offset: Point) => void} pick
 * @property {(offset: Point) => void} close
 */

/** A pointer that moves fewer pixels than this has clicked. */
const SLOP = 5;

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
  let [marker, isDrag, gesture] = [-1, false, {}];
  /** @type {(event: MouseEvent) => Point} */
  const offset = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, offset(event));
    isDrag = pointers.size > 1;
    [marker, gesture] = [isDrag ? -1 : actions.stopAt(offset(event)), {}];
  });
  canvas.addEventListener("pointermove", (event) => {
    const [last, now] = [pointers.get(event.pointerId), offset(event)];
    if (!last) canvas.classList.toggle("over", actions.stopAt(now) >= 0 || actions.isOverSomething(now));
    if (!last || (!isDrag && apart(last, now) < SLOP)) return;
    isDrag = true;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((pointer) => pointer !== now);
    if (other) camera.zoomBy(Math.log2((apart(now, other) + 1) / (apart(last, other) + 1)), other);
    else if (marker >= 0) actions.moveStop(marker, camera.placeAt(now), gesture);
    else camera.pan([last[0] - now[0], last[1] - now[1]]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !isDrag) actions.pick(offset(event));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    // A long touch asks for the menu too, and must not also count as a tap.
    isDrag = true;
    actions.close(offset(event));
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
    camera.zoomBy(Math.max(-1, Math.min(1, -pixels / 250)), offset(event));
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) camera.pan(ARROWS[key]);
    else if (key === "+" || key === "=" || key === "-") camera.glide(key === "-" ? -1 : 1);
    else if (key === "Enter") actions.pick([0, 0]);
    else return;
    event.preventDefault();
  });
}
