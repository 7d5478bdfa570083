// The list of instructions.

import { element, find, write } from "./dom.js";

/** @import { Instruction, LonLat, Route } from "./api.js" */

const SVG = "http://www.w3.org/2000/svg";

/** @type {Record<string, string>} */
const SHAPES = {
  arrive: "M6 21V4l13 5-13 5",
  via: "M6 21V4l13 5-13 5",
  ferry: "M3 14h18l-4 6H7zM8 14V8h8v6",
  "u-turn": "M18 21V9a5 5 0 0 0-10 0v8m-4-4 4 4 4-4",
};

/**
 * An arrow that bends as the route does.
 * @param {Instruction} instruction
 * @returns {SVGElement}
 */
function icon({ kind, angle }) {
  const isBranch = /^keep|ramp/.test(kind);
  const degrees = isBranch ? (kind.endsWith("left") ? -30 : 30) : Math.max(-135, Math.min(135, angle));
  /** @type {(from: number[], turn: number, length: number) => number[]} */
  const towards = ([x, y], turn, length) => {
    const radians = ((degrees + turn) * Math.PI) / 180;
    return [x + length * Math.sin(radians), y - length * Math.cos(radians)];
  };
  const isRing = kind === "roundabout";
  const bend = isRing ? [12, 12] : [12 - 5 * Math.sin((degrees * Math.PI) / 180), 13 - Math.abs(degrees) / 25];
  const tip = towards(bend, 0, 11);
  const shaft = isRing ? `M12 23v-7a4 4 0 1 1 .1 0M${towards(bend, 0, 4)}L${tip}` : `M${bend[0]} 22L${bend}L${tip}`;
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  path.setAttribute("d", SHAPES[kind] ?? `${shaft}M${towards(tip, 140, 5)}L${tip}L${towards(tip, -140, 5)}`);
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.append(path);
  return svg;
}

/**
 * @param {Route | null} route
 * @param {(place: LonLat) => void} onPick
 */
export function listDirections(route, onPick) {
  find("#totals", HTMLElement).hidden = !route;
  write("#distance", route?.distance ?? "");
  write("#duration", route?.duration ?? "");
  const items = (route?.instructions ?? []).map((it) => {
    const button = element("button", icon(it), element("span", it.text), element("small", it.length));
    button.addEventListener("click", () => onPick(it.location));
    return element("li", button);
  });
  find("#instructions", HTMLElement).replaceChildren(...items);
}
