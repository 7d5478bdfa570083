// The list of the start, the via points and the destination.

import { action, element, part } from "./dom.js";
import { isSame } from "./state.js";

/** @import { Gazetteer } from "./places.js" */
/** @import { State, Stop, Store } from "./state.js" */

/** @typedef {{stop: Stop | null, letter: string, ink: string, role: string}} Marker */

/**
 * The stops that the state's kind of trip uses.
 * @param {State} state
 * @returns {Marker[]}
 */
export function markers({ mode, stops }) {
  const all = stops.map((stop, index) => {
    if (index === 0) return { stop, letter: "A", ink: "forward", role: "the start" };
    if (index < stops.length - 1) return { stop, letter: String(index), ink: "ink", role: `via point ${index}` };
    return { stop, letter: "B", ink: "backward", role: "the destination" };
  });
  return mode === "route" ? all : all.slice(0, mode === "loop" ? 1 : 0);
}

/**
 * @param {Store} store
 * @param {Gazetteer} gazetteer
 */
export function bindStops(store, gazetteer) {
  /** @param {number} index */
  function remove(index) {
    const { stops } = store.state;
    const isEnd = index === 0 || index === stops.length - 1;
    store.change({ stops: stops.flatMap((stop, other) => (other !== index ? [stop] : isEnd ? [null] : [])) });
  }

  /** @type {(marker: Marker, index: number) => HTMLElement} */
  function row({ stop, letter, ink, role }, index) {
    const badge = element(`span.badge.${ink}`, letter);
    if (!stop) return element("li.empty", badge, `Click or search for ${role}`);
    return element("li", badge, gazetteer.label(stop), action("button.plain", "×", `Remove ${role}`, () => remove(index)));
  }

  /** @type {Marker[] | undefined} */
  let shown;
  store.listen(() => {
    if (isSame(shown, markers(store.state))) return;
    shown = markers(store.state);
    part("stops").replaceChildren(...shown.map(row));
  });
}
