// An instruction in words, with what the road's signs say.

import { laneArrow } from "./arrows.js";
import { element } from "./dom.js";
import { isolated, withNames } from "./words.js";

/** @import { Instruction, Lane, SpeedLimit } from "./api.js" */

/** @type {(lanes: Lane[]) => HTMLElement} */
function laneSign(lanes) {
  const used = lanes.flatMap(({ use }, index) => (use ? index + 1 : []));
  const title = `Use ${used.length > 1 ? "lanes" : "lane"} ${used.join(", ")} of ${lanes.length}, from the left`;
  return Object.assign(element("span.lanes", ...lanes.map(laneArrow)), { role: "img", ariaLabel: title, title });
}

/** @type {(limit: SpeedLimit) => HTMLElement} */
export function limitSign({ value, unit }) {
  const title = value === undefined ? `Speed limit: ${unit}` : `Speed limit ${value} ${unit}`;
  const face = value ?? (unit === "none" ? "∞" : unit === "walk" ? "🚶" : "var");
  return Object.assign(element(unit === "mph" ? "span.limit.mph" : "span.limit", String(face)), { role: "img", ariaLabel: title, title });
}

/**
 * @param {Instruction} instruction
 * @param {...Node} before What stands before the words.
 * @returns {HTMLElement}
 */
export function step({ text, street, number, exit_number, toward = [], lanes }, ...before) {
  const words = element("span.words", withNames(text, [street, number, exit_number, ...toward]));
  const signs = [
    exit_number && element("span.exit", `Exit ${isolated(exit_number)}`),
    toward.length > 0 && element("span.toward", toward.map(isolated).join(" · ")),
    lanes && laneSign(lanes),
  ].flatMap((sign) => sign || []);
  return element("span.step", ...before, words, ...(signs.length > 0 ? [element("span.signs", ...signs)] : []));
}
