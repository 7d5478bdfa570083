// Asks the server for the routes, the round trip or the course that the state describes.

import { Refusal, ask, fetchJson } from "./api.js";
import { restoreCourse } from "./course.js";
import { busy } from "./dom.js";
import { isSame } from "./state.js";
import { position } from "./words.js";

/** @import { Answer, Course, LonLat, Query, Road } from "./api.js" */
/** @import { State, Store } from "./state.js" */

/**
 * @typedef {object} Plan
 * @property {{query: Query, answer: Answer}[]} searches One, or the two to compare.
 * @property {Course | null} course
 * @property {Query | null} query What the first search or the course was asked with.
 * @property {(Road | null)[]} closures The road at each of the state's closures.
 * @property {string[]} notices
 */

/** @type {Plan} */
export const NO_PLAN = { searches: [], course: null, query: null, closures: [], notices: [] };

/** How far to look for a road if none is near a stop. From far out, that is only a few pixels. */
export const FARTHEST_ROAD = 100_000;
/** A closure's point lies on its road, unless it was typed or the map has been built again. */
const CLOSURE_METRES = 30;

/**
 * The query without its places.
 * @param {State} state
 * @returns {Query}
 */
export function deviceQuery(state) {
  const { profile, method, device, ram, storage, units } = state;
  return { profile, method, device, ram_bytes: ram, mapped: storage === "mmap", units, avoid: [], closed: [] };
}

/**
 * @param {State} state
 * @returns {Partial<Query> | null} The part of a query that says where to go, once that is known.
 */
function way({ mode, stops, alternatives, length, seed, heading, course, reverse }) {
  const [from, to] = [stops[0]?.at, stops.at(-1)?.at];
  if (mode === "course") return course && { course: course.id, reverse };
  if (mode === "loop") return from ? { from, round_trip: { length_m: length, seed, heading } } : null;
  return from && to ? { from, to, vias: stops.slice(1, -1).flatMap((stop) => (stop ? [stop.at] : [])), alternatives } : null;
}

/** @type {(state: State) => Partial<Query>} */
const conditions = ({ avoid, depart, turns, unproven }) => ({
  avoid,
  depart: depart ? Date.parse(`${depart}Z`) : null,
  turn_costs: turns || null,
  allow_unproven: unproven,
});

/** @type {(query: Query) => Promise<{query: Query, answer: Answer}>} */
async function search(query) {
  /** @type {Answer} */
  const answer = await fetchJson("route", query);
  // The usual radius comes first, so that the figures are those of `cairnway route`.
  return answer.no_road_at && !query.snap_radius ? search({ ...query, snap_radius: FARTHEST_ROAD }) : { query, answer };
}

export class Planner {
  /** @type {Map<string, Road | null>} */
  #roads = new Map();
  /** @type {unknown} What the latest plan was made from. */
  #basis;
  #isPlanning = false;

  /**
   * @param {Store} store
   * @param {(plan: Plan, isFinal: boolean) => void} onPlan
   * @param {(error: unknown) => string} explain
   */
  constructor(store, onPlan, explain) {
    this.store = store;
    this.onPlan = onPlan;
    this.explain = explain;
  }

  get #wanted() {
    const { state } = this.store;
    return [deviceQuery(state), way(state), conditions(state), state.closures, state.rival, state.mode];
  }

  /** @returns {boolean} Whether the latest plan is that of the state. */
  get isCurrent() {
    return !this.#isPlanning && isSame(this.#basis, this.#wanted);
  }

  /** Makes the next update plan afresh, even if the state is the same. */
  forget() {
    this.#basis = undefined;
  }

  /** Brings the plan up to date. One request is out at a time, however fast a marker is dragged. */
  async update() {
    if (this.#isPlanning || this.isCurrent) return;
    this.#setPlanning(true);
    let isFinal = false;
    while (!isFinal) {
      this.#basis = this.#wanted;
      const plan = await this.#plan(this.store.state).catch((error) => ({ ...NO_PLAN, notices: [this.explain(error)] }));
      isFinal = isSame(this.#basis, this.#wanted);
      this.#isPlanning = !isFinal;
      this.onPlan(plan, isFinal);
    }
    this.#setPlanning(this.#isPlanning);
  }

  /**
   * The road that a click means.
   * @param {LonLat} at
   * @param {number} radius In metres.
   * @param {string} [profile] The profile that has to be allowed on it.
   * @returns {Promise<Road | null>}
   */
  async roadAt(at, radius, profile) {
    try {
      return await (await ask("road", { at, radius, profile })).json();
    } catch (error) {
      if (error instanceof Refusal && error.status === 422) return null;
      throw error;
    }
  }

  /** @param {boolean} isPlanning */
  #setPlanning(isPlanning) {
    this.#isPlanning = isPlanning;
    document.body.classList.toggle("routing", isPlanning);
    busy(this, isPlanning);
  }

  /**
   * @param {State} state
   * @returns {Promise<Plan>}
   */
  async #plan(state) {
    const closures = [];
    for (const at of state.closures) {
      if (!this.#roads.has(`${at}`)) this.#roads.set(`${at}`, await this.roadAt(at, CLOSURE_METRES));
      closures.push(this.#roads.get(`${at}`) ?? null);
    }
    const notices = state.closures.flatMap((at) => (this.#roads.get(`${at}`) ? [] : `There is no road to close at ${position(at)}.`));
    const [plan, where] = [{ ...NO_PLAN, closures, notices }, way(state)];
    if (!where) return plan;

    const query = { ...deviceQuery(state), ...conditions(state), ...where, closed: closures.flatMap((road) => road?.arm ?? []) };
    if (state.mode === "course" && state.course) {
      const { id, course } = await restoreCourse(state.course, query);
      return { ...plan, course, query: { ...query, course: id } };
    }
    const methods = state.mode === "route" ? [state.method, state.rival].filter(Boolean) : ["auto"];
    const searches = await Promise.all(methods.map((method) => search({ ...query, method })));
    return { ...plan, searches, query: searches[0].query };
  }
}
