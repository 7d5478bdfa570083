// What the user has to be told: where an answer is less than was asked for, and what the map lacks.

import { element, find, part, write } from "./dom.js";
import { FARTHEST_ROAD } from "./planner.js";
import { chosen, routesOf } from "./scene.js";
import { isSame } from "./state.js";
import { markers } from "./stops.js";
import { distance } from "./words.js";

/** @import { Answer, MapInfo } from "./api.js" */
/** @import { Plan } from "./planner.js" */
/** @import { State } from "./state.js" */

/** @type {(error: unknown) => string} */
export function explain(error) {
  if (!(error instanceof Error)) return String(error);
  return error.name === "TypeError" ? "`cairnway view` does not answer. Is it still running?" : error.message;
}

/**
 * @param {string} text
 * @param {boolean} [isFault]
 */
export function hint(text, isFault = false) {
  write("#hint", text);
  part("hint").classList.toggle("fault", isFault);
}

/** @type {(answer: Answer, state: State) => string} */
function whyNot({ failure, no_road_at }, state) {
  if (failure === "out of memory") return "The search filled its buffer. Raise the RAM budget to let it finish.";
  if (failure === "no route") {
    const what = state.mode === "loop" ? "No round trip starts here" : "No route joins these points";
    return `${what} for this profile${state.closures.length > 0 ? ", with these roads closed" : ""}.`;
  }
  if (!no_road_at) return `The search failed: ${failure}.`;
  const isIt = (/** @type {number[]} */ at) => at.every((degrees, axis) => Math.abs(degrees - no_road_at[axis]) < 1e-6);
  const role = markers(state).find(({ stop }) => stop && isIt(stop.at))?.role ?? "a stop";
  return `There is no road for this profile within ${distance(FARTHEST_ROAD, state.units).replace(".0", "")} of ${role}. Move it nearer to one.`;
}

/**
 * @param {Plan} plan
 * @param {State} state
 * @returns {{urgent: string[], others: string[]}} The urgent ones are also shown over the map.
 */
export function noticesOf(plan, state) {
  const [urgent, others] = [[...plan.notices], /** @type {string[]} */ ([])];
  for (const { query, answer } of plan.searches) {
    const routes = routesOf(answer);
    const route = routes.at(chosen(routes, state));
    const sentence = route ? route.caveat?.text : whyNot(answer, state);
    if (sentence) urgent.push(plan.searches.length > 1 ? `${query.method}: ${sentence}` : sentence);
    if (answer === plan.searches[0].answer) others.push(...(route?.notices ?? []));
  }
  if (plan.course && !state.course?.data) {
    others.push("This course is too long for the address, which holds only its name. Send its file along with the link.");
  }
  return { urgent, others };
}

/** @type {string[]} */
let shown = [];

/** @param {string[]} sentences */
export function listNotices(sentences) {
  if (!isSame(sentences, shown)) part("notices").replaceChildren(...sentences.map((text) => element("li", text)));
  shown = sentences;
}

/** @param {MapInfo} map */
export function listLacks(map) {
  const lacks = [
    !map.kinds && ["places", "Without places there is no search by name, and a stop has no name. Its data has none, or it is compact, or an earlier release built it."],
    !map.has_signs && ["signs", "It has no exit numbers, signposts, lanes or speed limits. Its data has none, or an earlier release built it."],
    !map.has_heights && ["heights", "Without heights a route has no elevation profile. `cairnway build --elevation` adds them."],
    !map.has_overlay && ["detour data", "Without detour data, avoiding and closures need far more RAM on a long trip. A compact map leaves it out, and so did the first release."],
  ].flatMap((lack) => (lack ? [lack] : []));
  part("lacks").hidden = lacks.length === 0;
  write("#lacks summary", `This map has no ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(lacks.map(([name]) => name))}`);
  find("#lacks ul", HTMLElement).replaceChildren(...lacks.map(([, text]) => element("li", text)));
}
