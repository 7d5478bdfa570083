// The search box: text as it is typed, or a kind of place nearby or along the route.

import { fetchJson } from "./api.js";
import { action, busy, button, element, input, part, select, write } from "./dom.js";
import { fullName, named } from "./places.js";
import { deviceQuery } from "./planner.js";
import { isSame } from "./state.js";
import { distance, isolated, milliseconds, position, several } from "./words.js";

/** @import { Findings, LonLat, MapInfo, Place, Query } from "./api.js" */
/** @import { Stop, Store } from "./state.js" */

/**
 * What the finder needs of the rest of the page.
 * @typedef {object} Surroundings
 * @property {() => LonLat} centre
 * @property {() => Query | null} trip The route or the course that is shown.
 * @property {() => number} passed The metres of it that lie behind the traveller.
 * @property {(places: LonLat[]) => void} reveal
 * @property {(place: Place) => void} open
 * @property {() => void} redraw
 * @property {(error: unknown) => string} explain
 */

/** @type {(text: string) => string} */
const sentence = (text) => text && `${text[0].toUpperCase()}${text.slice(1)}.`;

/**
 * A route to an address has to arrive on that address's own street.
 * @type {(place: Place) => Stop}
 */
export const stopAt = (place) => ({
  at: [place.entrance_lon ?? place.lon, place.entrance_lat ?? place.lat],
  name: place.kind === "position" ? "" : fullName(place),
});

export class Finder {
  /** @type {Place[]} */
  results = [];
  /** The index of the result that the keyboard is on. */
  active = -1;
  /** @type {unknown} The request that the results answer, or are about to. */
  #request = null;
  /** @type {Promise<void>} */
  #answered = Promise.resolve();
  #reveals = false;

  /**
   * @param {Store} store
   * @param {MapInfo} map
   * @param {Surroundings} page
   */
  constructor(store, map, page) {
    this.store = store;
    this.page = page;
    const [box, kind] = [input("search"), select("kind")];
    box.placeholder = map.kinds ? "Place, address or position" : "Position, as latitude, longitude";
    kind.append(...(map.kinds ?? []).map((name) => new Option(isolated(name), name)));
    kind.hidden = !map.kinds?.length;
    box.addEventListener("input", () => {
      // The point stays while the text grows, even if a look at a result has moved the map.
      const near = box.value ? (store.state.text && store.state.near) || page.centre() : null;
      store.change({ text: box.value, kind: "", along: false, near }, { gesture: "typing" });
    });
    box.addEventListener("keydown", (event) => this.#press(event));
    const findKind = () => {
      this.#reveals = true;
      const along = Boolean(kind.value) && input("along").checked;
      store.change({ text: "", kind: kind.value, along, near: kind.value ? page.centre() : null });
    };
    kind.addEventListener("change", findKind);
    input("along").addEventListener("change", findKind);
    input("thorough").addEventListener("change", () => store.change({ thorough: input("thorough").checked }));
    button("dismiss").addEventListener("click", () => this.#clear());
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      box.focus();
    });
  }

  /** Brings the results up to date with the state and the route. */
  update() {
    const { state } = this.store;
    const [{ text, kind, along, thorough }, trip] = [state, this.page.trip()];
    if (input("search").value !== text) input("search").value = text;
    select("kind").value = kind;
    input("along").checked = along;
    input("thorough").checked = thorough;
    part("along-chip").hidden = !kind || !trip;
    const near = state.near ?? state.camera?.at;
    if (!near) return;
    const ofKind = along && trip ? { ...trip, kind, along: Math.round(this.page.passed()) } : { kind, near };
    const wanted = kind ? ofKind : text.trim() ? { text, near, thorough } : null;
    const request = wanted && { ...deviceQuery(state), ...wanted };
    if (isSame(request, this.#request)) return;
    this.#request = request;
    busy(this, true);
    // One request is out at a time, and those that typing has overtaken are never made.
    this.#answered = this.#answered.then(async () => {
      if (request !== this.#request) return;
      const findings = request && (await fetchJson("find", request).catch((error) => this.page.explain(error)));
      if (request !== this.#request) return;
      this.#show(findings);
      busy(this, false);
    });
  }

  /**
   * @param {"start" | "via" | "destination"} role
   * @param {Place} place
   */
  take(role, place) {
    const gesture = {};
    this.store.place(role, stopAt(place), { gesture, reveals: true });
    this.#clear(gesture);
  }

  /** @param {unknown} [gesture] */
  #clear(gesture) {
    this.store.change({ text: "", kind: "", along: false, thorough: false, near: null }, { gesture });
  }

  /** @param {KeyboardEvent} event */
  async #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || !(step || event.key === "Enter" || event.key === "Escape")) return;
    event.preventDefault();
    if (event.key === "Escape") return this.#clear();
    await this.#answered;
    const { length } = this.results;
    if (length === 0) return;
    if (step) {
      this.#activate((this.active + step + length) % length);
      this.page.reveal([[this.results[this.active].lon, this.results[this.active].lat]]);
    } else {
      const isStart = event.shiftKey || this.store.missing === "start" || this.store.state.mode === "loop";
      this.take(isStart ? "start" : "destination", this.results[this.active]);
    }
  }

  /** @param {number} index */
  #activate(index) {
    this.active = index;
    [...part("results").children].forEach((row, other) => (row.ariaSelected = String(other === index)));
    const row = part("results").children[index];
    row?.scrollIntoView({ block: "nearest" });
    input("search").setAttribute("aria-activedescendant", row?.id ?? "");
    this.page.redraw();
  }

  /** @param {Findings | string | null} findings What was found, or what went wrong. */
  #show(findings) {
    const found = typeof findings === "string" ? null : findings;
    const typed = found?.position ? [{ name: position(found.position), kind: "position", lon: found.position[0], lat: found.position[1] }] : [];
    this.results = [...typed, ...(found?.results ?? [])];
    part("found").hidden = !findings;
    input("search").ariaExpanded = String(this.results.length > 0);
    write("#effort", found ? this.#effort(found) : String(findings ?? ""));
    write("#scope", sentence((found?.stats && found.notice) || ""));
    part("thorough-chip").hidden = !this.store.state.text || !(found?.stopped_early || this.store.state.thorough);
    part("effort").classList.toggle("fault", this.results.length === 0);
    part("results").replaceChildren(...this.results.map((place, index) => this.#row(place, index)));
    this.#activate(this.results.length > 0 ? 0 : -1);
    if (this.#reveals && this.results.length > 0) this.page.reveal(this.results.map(({ lon, lat }) => [lon, lat]));
    this.#reveals = false;
  }

  /**
   * @param {Findings} findings
   * @returns {string}
   */
  #effort({ stats, modelled_ms, notice }) {
    if (!stats) return this.results.length > 0 ? "A position" : sentence(notice ?? "");
    const tally = this.results.length > 0 ? several(this.results.length, "result") : "Nothing found";
    const reads = this.store.state.storage === "mmap" ? "" : `${several(stats.total_reads, "read")}, ${milliseconds(modelled_ms ?? 0)}`;
    return [tally, reads].filter(Boolean).join(" · ");
  }

  /**
   * @param {Place} place
   * @param {number} index
   * @returns {HTMLElement}
   */
  #row(place, index) {
    const { units, kind } = this.store.state;
    const [ahead, away] = [place.ahead_m, place.distance_m].map((metres) => (metres == null ? "" : distance(metres, units)));
    const details = [ahead ? `in ${ahead}, ${away} aside` : away, place.name && place.kind !== kind && isolated(place.kind), ...[place.district, place.town].map((it) => isolated(it ?? ""))];
    const buttons = [
      action("button.forward", "A", "Start here", () => this.take("start", place)),
      action("button.backward", "B", "Go here", () => this.take("destination", place)),
    ];
    const badge = element("span.badge.place", String(index + 1));
    const label = named(place.name || place.kind, details.filter(Boolean).join(" · "));
    label.append(...(place.notices ?? []).map((text) => element("small.doubt", sentence(text))));
    const row = element("li", badge, label, ...buttons);
    row.addEventListener("click", () => {
      this.#activate(index);
      this.page.reveal([[place.lon, place.lat]]);
      this.page.open(place);
    });
    return Object.assign(row, { id: `result-${index}`, role: "option" });
  }
}
