// Everything that the user has chosen. The rest of the page follows from it, and the address holds it.

/** @import { LonLat, MapInfo } from "./api.js" */

/** @typedef {{at: LonLat, name: string}} Stop The name is empty unless a search gave one. */

/**
 * @typedef {object} CourseFile
 * @property {string} id What the server calls it.
 * @property {string} name The name of the file that it was made from.
 * @property {string} data The course file, packed for the address. It is empty if that is too long.
 */

/**
 * @typedef {object} State
 * @property {string} mode `route`, `loop` or `course`.
 * @property {(Stop | null)[]} stops The start, the via points and the destination. Only an end may be missing.
 * @property {string} profile
 * @property {number} device An index into the map's devices.
 * @property {number} ram
 * @property {string} storage `sd` or `mmap`.
 * @property {string} method
 * @property {string} rival The method to compare with, if any.
 * @property {string[]} avoid
 * @property {LonLat[]} closures A point on each closed road.
 * @property {string} depart As in `2026-03-02T08:15`, or empty.
 * @property {string} turns The side to which traffic keeps, if turns are charged for.
 * @property {boolean} unproven
 * @property {string} units
 * @property {number} alternatives
 * @property {number} choice Zero for the best route, or the number of an alternative.
 * @property {number} length The metres of a round trip.
 * @property {number} seed
 * @property {number | null} heading
 * @property {CourseFile | null} course
 * @property {boolean} reverse Whether the course is ridden from its end.
 * @property {string} text What is searched for.
 * @property {string} kind Or the kind of place that is.
 * @property {LonLat | null} near Where that search was made.
 * @property {boolean} along Whether the kind is looked for along the route.
 * @property {boolean} thorough Whether the search goes on where a device would stop to save reads.
 * @property {boolean} bare Whether the map leaves out what the search scanned and read.
 * @property {string[]} mishaps
 * @property {number} second Where the player was stopped.
 * @property {{zoom: number, at: LonLat} | null} camera
 */

/**
 * How a change enters the browser's history. A change is usually a step of its own. Changes in a
 * row that name the same gesture share a step, and those that are `QUIET` never make one.
 * @typedef {{gesture?: unknown, reveals?: boolean, isLoaded?: boolean}} Manner
 */

export const QUIET = { gesture: "quiet" };
export const MAX_STOPS = 27;

/**
 * @param {MapInfo} map
 * @param {number} index
 * @returns {Pick<State, "device" | "ram" | "storage">}
 */
export function deviceState({ devices }, index) {
  return { device: index, ram: devices[index].ram_bytes, storage: devices[index].mapped ? "mmap" : "sd" };
}

/** @type {(map: MapInfo) => State} */
export const initialState = (map) => ({
  mode: "route", stops: [null, null], profile: map.profiles[0], ...deviceState(map, 0), method: "auto", rival: "",
  avoid: [], closures: [], depart: "", turns: "", unproven: false, units: "metric", alternatives: 0, choice: 0,
  length: 10_000, seed: 1, heading: null, course: null, reverse: false,
  text: "", kind: "", near: null, along: false, thorough: false, bare: false, mishaps: [], second: 0, camera: null,
});

/**
 * The parts of the state that decide which routes there are.
 * @type {(keyof State)[]}
 */
const TRIP = ["mode", "stops", "profile", "avoid", "closures", "depart", "turns", "alternatives", "length", "seed", "heading", "course", "reverse"];

/** @type {(a: unknown, b: unknown) => boolean} */
export const isSame = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

export class Store {
  /** @type {((manner: Manner) => void)[]} */
  #listeners = [];

  /** @param {State} state */
  constructor(state) {
    this.state = state;
  }

  /** @param {(manner: Manner) => void} listener */
  listen(listener) {
    this.#listeners.push(listener);
  }

  /**
   * @param {Partial<State>} patch
   * @param {Manner} [manner]
   */
  change(patch, manner = {}) {
    const differs = (/** @type {keyof State} */ key) => key in patch && !isSame(patch[key], this.state[key]);
    const choice = TRIP.some(differs) ? 0 : this.state.choice;
    const second = TRIP.some(differs) || differs("choice") ? 0 : this.state.second;
    this.state = { ...this.state, choice, second, ...patch };
    for (const listener of this.#listeners) listener(manner);
  }

  /**
   * Makes a place the start, a via point or the destination.
   * @param {"start" | "via" | "destination"} role
   * @param {Stop} stop
   * @param {Manner} [manner]
   */
  place(role, stop, manner) {
    const stops = [...this.state.stops];
    if (role === "via") stops.splice(-1, 0, stop);
    else stops[role === "start" ? 0 : stops.length - 1] = stop;
    this.change({ stops, mode: role === "start" && this.state.mode === "loop" ? "loop" : "route" }, manner);
  }

  /** @returns {"start" | "destination" | null} The end that has yet to be chosen. */
  get missing() {
    const { mode, stops } = this.state;
    if (mode === "course") return null;
    return !stops[0] ? "start" : mode === "route" && !stops.at(-1) ? "destination" : null;
  }
}
