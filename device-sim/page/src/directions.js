// The totals of a route or a course, and the list of its instructions.

import { maneuverArrow } from "./arrows.js";
import { element, part, write } from "./dom.js";
import { step } from "./signs.js";

/** @import { Line, LonLat, Route } from "./api.js" */

/** @type {Line | null} */
let shown = null;

/**
 * @param {Line & Partial<Route> | null} line
 * @param {(place: LonLat) => void} onPick
 */
export function listDirections(line, onPick) {
  if (line === shown) return;
  shown = line;
  part("totals").hidden = !line;
  write("#distance", line?.distance ?? "");
  write("#duration", line?.duration ?? "");
  const loop = line?.round_trip;
  write("#remark", loop?.fits ? `The loop lies towards ${loop.heading}°. It is ${loop.summary}.` : "");
  const items = document.createDocumentFragment();
  for (const it of line?.instructions ?? []) {
    const button = element("button", maneuverArrow(it), step(it), element("small", it.length));
    button.addEventListener("click", () => onPick(it.location));
    items.append(element("li", button));
  }
  part("instructions").replaceChildren(items);
}
