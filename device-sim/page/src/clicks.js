// What a click or a drag on the map means.

import { button } from "./dom.js";
import { stopAt } from "./finder.js";
import { listen } from "./gestures.js";
import { explain, hint } from "./notices.js";
import { anchor, chosen, routesOf } from "./scene.js";
import { MAX_STOPS } from "./state.js";
import { markers } from "./stops.js";

/** @import { LonLat, Place } from "./api.js" */
/** @import { Point } from "./camera.js" */
/** @import { Finder } from "./finder.js" */
/** @import { MapView } from "./mapview.js" */
/** @import { Pane } from "./pane.js" */
/** @import { Gazetteer } from "./places.js" */
/** @import { Plan, Planner } from "./planner.js" */
/** @import { Store } from "./state.js" */

/** How many pixels a click may be from a marker, and from a road. */
const [MARKER_PIXELS, ROAD_PIXELS] = [16, 24];

export class Clicks {
  /** @param {{store: Store, view: MapView, planner: Planner, finder: Finder, gazetteer: Gazetteer, plan: () => Plan}} page */
  constructor(page) {
    this.page = page;
    const { store, view } = page;
    for (const pane of view.panes) {
      listen(pane.canvas, view.camera, {
        stopAt: (offset) => this.#indexAt(markers(store.state).map(({ stop }) => stop?.at), offset),
        moveStop(index, at, gesture) {
          store.change({ stops: store.state.stops.map((stop, other) => (other === index ? { at, name: "" } : stop)) }, { gesture });
        },
        isOverSomething: (offset) => this.#resultAt(offset) !== undefined || this.#alternativeAt(pane, offset) >= 0,
        pick: (offset) => this.#pick(pane, offset),
        close: (offset) => this.#toggleClosure(view.camera.placeAt(offset)),
      });
    }
  }

  /**
   * Offers what can be done with a position or with the result of a search.
   * @param {LonLat} at
   * @param {Place} [place]
   */
  offer(at, place) {
    const { store, view, finder, gazetteer } = this.page;
    /** @type {(role: "start" | "via" | "destination") => () => void} */
    const take = (role) => () => (place ? finder.take(role, place) : store.place(role, { at, name: "" }));
    const { mode, stops } = store.state;
    const offers = [
      { text: "Start here", ink: "forward", run: take("start") },
      mode === "route" && !store.missing && stops.length < MAX_STOPS && { text: "Via", ink: "ink", run: take("via") },
      { text: "Go here", ink: "backward", run: take("destination") },
      !place && { text: this.#closureAt(at) >= 0 ? "Open road" : "Close road", ink: "ink", run: () => this.#toggleClosure(at) },
    ];
    view.popup.open(at, gazetteer.label({ at, name: place ? stopAt(place).name : "" }), offers.flatMap((it) => it || []));
  }

  /**
   * @param {Pane} pane
   * @param {Point} offset
   */
  #pick(pane, offset) {
    const { store, view } = this.page;
    const [at, result, alternative] = [view.camera.placeAt(offset), this.#resultAt(offset), this.#alternativeAt(pane, offset)];
    if (button("close").ariaPressed === "true") this.#toggleClosure(at);
    else if (result) this.offer([result.lon, result.lat], result);
    else if (view.popup.at) view.popup.close();
    else if (store.missing) store.place(store.missing, { at, name: "" }, { reveals: store.state.mode === "loop" });
    else if (alternative >= 0) store.change({ choice: alternative });
    else this.offer(at);
  }

  /**
   * @param {(LonLat | undefined)[]} places
   * @param {Point} offset
   * @returns {number} The index of the nearest of them that is under the pointer, or -1.
   */
  #indexAt(places, [x, y]) {
    const pixels = places.map((place) => (place ? this.page.view.camera.pixel(place) : [Infinity, Infinity]));
    const gaps = pixels.map((it) => Math.hypot(it[0] - x, it[1] - y));
    return gaps.indexOf(Math.min(MARKER_PIXELS, ...gaps));
  }

  /**
   * @param {Point} offset
   * @returns {Place | undefined}
   */
  #resultAt(offset) {
    const { results } = this.page.finder;
    return results[this.#indexAt(results.map(({ lon, lat }) => [lon, lat]), offset)];
  }

  /**
   * @param {LonLat} at
   * @returns {number}
   */
  #closureAt(at) {
    return this.#indexAt(this.page.store.state.closures, this.page.view.camera.pixel(at));
  }

  /**
   * @param {Pane} pane
   * @param {Point} offset
   * @returns {number} The index of a route there other than the chosen one, or -1.
   */
  #alternativeAt(pane, offset) {
    const routes = routesOf(pane.answer);
    if (routes.length < 2) return -1;
    const [current, labelled] = [chosen(routes, this.page.store.state), this.#indexAt(routes.map((it) => anchor(it, routes)), offset)];
    if (labelled >= 0) return labelled === current ? -1 : labelled;
    return pane.isOn(routes[current].geometry, offset) ? -1 : routes.findIndex(({ geometry }) => pane.isOn(geometry, offset));
  }

  /** @param {LonLat} at */
  async #toggleClosure(at) {
    const { store, view, planner, plan } = this.page;
    try {
      const road = await planner.roadAt(at, Math.ceil(ROAD_PIXELS * view.camera.metresAPixel), store.state.profile);
      const closed = plan().closures.findIndex((it) => road && it?.arm === road.arm);
      const [{ closures }, index] = [store.state, closed >= 0 || road ? closed : this.#closureAt(at)];
      if (index >= 0) return store.change({ closures: closures.filter((_, other) => other !== index) });
      if (!road) return hint("There is no road for this profile at that point.", true);
      // The middle of a road stands for it in the address, since no other road is as near to that.
      const [a, b] = [-1, 0].map((step) => road.geometry[(road.geometry.length >> 1) + step]);
      const lon = Math.abs(a[0] - b[0]) > 180 ? a[0] : (a[0] + b[0]) / 2;
      store.change({ closures: [...closures, [Number(lon.toFixed(7)), Number(((a[1] + b[1]) / 2).toFixed(7))]] });
    } catch (error) {
      hint(explain(error), true);
    }
  }
}
