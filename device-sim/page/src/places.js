// Names for positions, from the map's answer to "where am I".

import { fetchJson } from "./api.js";
import { busy, element } from "./dom.js";
import { deviceQuery } from "./planner.js";
import { isolated, position } from "./words.js";

/** @import { Findings, LonLat, MapInfo, Place } from "./api.js" */
/** @import { Stop, Store } from "./state.js" */

/** The milliseconds that a dragged marker has to rest before it is named. */
const REST_MS = 120;
/** A position that is farther than this from a place is only near it. */
const NEAR_METRES = 100;
const MOST_KEPT = 200;

/** @type {(place: Place) => string} */
export const fullName = ({ name, kind, town }) => [name || kind, town === name ? "" : town].filter(Boolean).join(", ");

/**
 * Two lines of text.
 * @param {string} title Which may come from the map.
 * @param {string} detail
 * @returns {HTMLElement}
 */
export function named(title, detail) {
  return Object.assign(element("span.named", element("span", isolated(title)), element("small", detail)), { title: isolated(title) });
}

export class Gazetteer {
  /** @type {Map<string, string>} */
  #names = new Map();

  /**
   * @param {Store} store
   * @param {MapInfo} map
   */
  constructor(store, map) {
    this.store = store;
    this.hasPlaces = map.kinds !== null;
  }

  /**
   * An element that shows a stop's position, and its name as soon as that is known.
   * @param {Stop} stop
   * @returns {HTMLElement}
   */
  label({ at, name }) {
    const known = name || this.#names.get(`${at}`);
    const label = named(known || position(at), known ? position(at) : "");
    if (known === undefined && this.hasPlaces) {
      busy(label, true);
      setTimeout(() => this.#fill(label, at).finally(() => busy(label, false)), REST_MS);
    }
    return label;
  }

  /**
   * @param {HTMLElement} label
   * @param {LonLat} at
   */
  async #fill(label, at) {
    if (!label.isConnected) return;
    /** @type {Findings | null} A failure leaves the position as the name, and shows when routing. */
    const findings = await fetchJson("find", { ...deviceQuery(this.store.state), at }).catch(() => null);
    if (!findings) return;
    const [place] = findings.results;
    if (this.#names.size >= MOST_KEPT) this.#names.clear();
    this.#names.set(`${at}`, place ? `${(place.distance_m ?? 0) > NEAR_METRES ? "Near " : ""}${fullName(place)}` : "");
    label.replaceWith(this.label({ at, name: "" }));
  }
}
