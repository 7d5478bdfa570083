// Keeps the address and the state in step, in both directions.

import { readAddress, writeAddress } from "./address.js";
import { QUIET, isSame } from "./state.js";

/** @import { MapInfo } from "./api.js" */
/** @import { Manner, Store } from "./state.js" */

/** Browsers limit how often an address may be replaced. */
const PAUSE_MS = 200;

export class History {
  /** @type {string[]} What was wrong with the address that was opened last. */
  faults = [];
  /** @type {unknown} */
  #gesture;
  /** An address that is waiting to replace the present one. */
  #waiting = "";
  #timer = 0;

  /**
   * @param {Store} store
   * @param {MapInfo} map
   */
  constructor(store, map) {
    this.store = store;
    this.map = map;
    store.listen((manner) => this.#record(manner));
    addEventListener("hashchange", () => this.load());
  }

  /** Takes the state from the address. */
  load() {
    [this.#waiting, this.#gesture] = ["", undefined];
    const [before, { state, faults }] = [this.store.state, readAddress(location.hash, this.map)];
    this.faults = faults;
    // Somebody who types other ends into the address seldom changes its camera to suit.
    const isEdited = history.state === null && !isSame(before.stops, state.stops);
    const keepsCamera = isSame(writeAddress({ ...before, camera: state.camera }, this.map), writeAddress(before, this.map));
    this.store.change(state, { isLoaded: true, reveals: !state.camera || (isEdited && keepsCamera) });
  }

  /** Brings the address up to date at once. */
  flush() {
    if (this.#waiting) history.replaceState({}, "", this.#waiting);
    this.#waiting = "";
  }

  /** @param {Manner} manner */
  #record({ gesture, isLoaded }) {
    const address = writeAddress(this.store.state, this.map);
    clearTimeout(this.#timer);
    if (isLoaded || gesture === QUIET.gesture || (gesture && gesture === this.#gesture)) {
      this.#waiting = address;
      const from = location.hash;
      // The user may have gone elsewhere, and the event that says so may still be on its way.
      this.#timer = setTimeout(() => location.hash === from && this.flush(), PAUSE_MS);
      return;
    }
    this.flush();
    [this.#gesture, this.faults] = [gesture, []];
    if (address !== (location.hash || "#")) history.pushState({}, "", address);
  }
}
