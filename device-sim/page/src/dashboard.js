// The next instruction, its signs and the speed limit, over the map during a drive.

import { maneuverArrow } from "./arrows.js";
import { element, part } from "./dom.js";
import { limitSign, step } from "./signs.js";

/** @import { Moment } from "./api.js" */

/** @param {Moment | null} moment */
export function showDashboard(moment) {
  const { next, speed_limit } = moment?.over ? {} : (moment ?? {});
  const parts = [
    ...(next ? [maneuverArrow(next.instruction), step(next.instruction, element("b", next.in))] : []),
    ...(speed_limit ? [limitSign(speed_limit)] : []),
  ];
  part("dashboard").replaceChildren(...parts);
  part("dashboard").hidden = parts.length === 0;
}
