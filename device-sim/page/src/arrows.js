// The drawings of maneuvers and of lanes.

/** @import { Instruction, Lane } from "./api.js" */

const SVG = "http://www.w3.org/2000/svg";

/** @type {Record<string, string>} */
const SHAPES = {
  arrive: "M6 21V4l13 5-13 5",
  via: "M6 21V4l13 5-13 5",
  ferry: "M3 14h18l-4 6H7zM8 14V8h8v6",
  "u-turn": "M18 21V9a5 5 0 0 0-10 0v8m-4-4 4 4 4-4",
};

/** @type {Record<string, number>} The degrees of each of OSM's words for a lane. */
const LANE_ANGLES = {
  through: 0, left: -90, slight_left: -40, sharp_left: -130, merge_to_left: -25,
  right: 90, slight_right: 40, sharp_right: 130, merge_to_right: 25,
};

/** @type {(from: number[], degrees: number, length: number) => number[]} */
function towards([x, y], degrees, length) {
  const radians = (degrees * Math.PI) / 180;
  return [x + length * Math.sin(radians), y - length * Math.cos(radians)];
}

/** @type {(tip: number[], degrees: number, size: number) => string} */
const head = (tip, degrees, size) => `M${towards(tip, degrees + 140, size)}L${tip}L${towards(tip, degrees - 140, size)}`;

/** @type {(...outlines: string[]) => SVGElement} */
function drawing(...outlines) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.classList.add("arrow");
  for (const outline of outlines) svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", outline);
  return svg;
}

/**
 * An arrow that bends as the route does.
 * @param {Instruction} instruction
 * @returns {SVGElement}
 */
export function maneuverArrow({ kind, angle }) {
  const isBranch = /^keep|ramp/.test(kind);
  const degrees = isBranch ? (kind.endsWith("left") ? -30 : 30) : Math.max(-135, Math.min(135, angle));
  const isRing = kind === "roundabout";
  const bend = isRing ? [12, 12] : [12 - 5 * Math.sin((degrees * Math.PI) / 180), 13 - Math.abs(degrees) / 25];
  const tip = towards(bend, degrees, 11);
  const shaft = isRing ? `M12 23v-7a4 4 0 1 1 .1 0M${towards(bend, degrees, 4)}L${tip}` : `M${bend[0]} 22L${bend}L${tip}`;
  return drawing(SHAPES[kind] ?? shaft + head(tip, degrees, 5));
}

/**
 * The arrows that are painted on a lane. A lane without any is a plain stroke. On a lane that is to be
 * used, the route's arrow is drawn again on top.
 * @param {Lane} lane
 * @returns {SVGElement}
 */
export function laneArrow({ turns, use, follow }) {
  const leans = [0, ...turns.map((turn) => (turn === "reverse" ? -1 : Math.sign(LANE_ANGLES[turn] ?? 0)))];
  const fork = [12 - 4 * (Math.max(...leans) + Math.min(...leans)), 14];
  /** @type {(turn: string) => string} */
  function branch(turn) {
    if (turn === "reverse") return `v-5a4.5 4.5 0 0 0-9 0v7${head([fork[0] - 9, 16], 180, 4.5)}`;
    if (!(turn in LANE_ANGLES)) return "V4";
    const tip = towards(fork, LANE_ANGLES[turn], turn === "through" ? 11 : 10);
    return `L${tip}${head(tip, LANE_ANGLES[turn], 4.5)}`;
  }
  /** @type {(turns: string[]) => string} */
  const outline = (turns) => turns.map((turn) => `M${fork[0]} 22V${fork[1]}${branch(turn)}`).join("");
  const svg = drawing(outline(turns), ...(use ? [outline(follow ? [follow] : turns)] : []));
  svg.classList.toggle("use", use);
  return svg;
}
