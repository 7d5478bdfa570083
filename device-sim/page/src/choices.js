// The list of the best route and its alternatives.

import { element, inputsIn, part } from "./dom.js";
import { named } from "./places.js";

/** @import { Route } from "./api.js" */

/** @type {Route | undefined} */
let shown;

/**
 * @param {Route[]} routes The best is first.
 * @param {number} choice
 * @param {(index: number) => void} onPick
 */
export function listChoices(routes, choice, onPick) {
  part("choices").hidden = routes.length < 2;
  const rows = (routes[0] === shown ? [] : routes).map((route, index) => {
    const radio = Object.assign(element("input"), { type: "radio", name: "choice" });
    radio.addEventListener("change", () => onPick(index));
    const excess = Math.round((route.cost / Math.max(1, routes[0].cost) - 1) * 100);
    const cost = index === 0 ? "" : ` · ${excess === 0 ? "about the same cost" : `costs ${Math.abs(excess)}% ${excess > 0 ? "more" : "less"}`}`;
    const label = named(index === 0 ? "Best route" : `via ${route.via}`, route.distance + cost);
    return element("label.choice", radio, label, element("b", route.duration));
  });
  if (routes[0] !== shown) part("choices").replaceChildren(...rows);
  shown = routes[0];
  inputsIn("choices").forEach((radio, index) => (radio.checked = index === choice));
}
