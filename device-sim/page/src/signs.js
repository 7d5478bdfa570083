// An instruction in words, with what the road's signs say.

import { laneArrow } from "./arrows.js";
import { element } from "./dom.js";
import { isolated, withNames } from "./words.js";

/** @import { Instruction, Lane, SpeedLimit } from "./api.js" */

/** The most speed limits that are shown with one instruction. */
const MOST_LIMITS = 4;

/** @type {Record<string, string>} */
const UNNUMBERED = { none: "no limit", walk: "walking pace", signals: "as signalled" };

/** @type {(lanes: Lane[]) => HTMLElement} */
function laneSign(lanes) {
  const used = lanes.flatMap(({ use }, index) => (use ? index + 1 : []));
  const title = `Use ${used.length > 1 ? "lanes" : "lane"} ${used.join(", ")} of ${lanes.length}, from the left`;
  return Object.assign(element("span.lanes", ...lanes.map(laneArrow)), { role: "img", ariaLabel: title, title });
}

/** @type {(limit: SpeedLimit) => HTMLElement} */
export function limitSign({ value, unit }) {
  const words = value === undefined ? (UNNUMBERED[unit] ?? unit) : `${value} ${unit}`;
  const kind = { "km/h": "span.limit", mph: "span.limit.mph" }[unit];
  const title = `Speed limit: ${words}`;
  return Object.assign(kind ? element(kind, String(value)) : element("span.limit.worded", words), { role: "img", ariaLabel: title, title });
}

/**
 * @param {Instruction} instruction
 * @param {...Node} before What stands before the words.
 * @returns {HTMLElement}
 */
export function step({ text, words, street, number, exit_number, toward = [], lanes, speed_limits = [] }, ...before) {
  const names = [street, number, exit_number, ...toward];
  const sentence = Object.assign(element("span.words", withNames(words, names)), { title: withNames(text, names) });
  const limits = element("span.limits", ...speed_limits.slice(0, MOST_LIMITS).map(limitSign), speed_limits.length > MOST_LIMITS ? "…" : "");
  const signs = [
    exit_number && element("span.exit", `Exit ${isolated(exit_number)}`),
    toward.length > 0 && element("span.toward", toward.map(isolated).join(" · ")),
    lanes && laneSign(lanes),
  ].flatMap((sign) => sign || []);
  const after = [speed_limits.length > 0 && limits, signs.length > 0 && element("span.signs", ...signs)];
  return element("span.step", ...before, sentence, ...after.flatMap((it) => it || []));
}
