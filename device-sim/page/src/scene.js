// What there is to draw on a map, worked out from the plan.

import { stopAt } from "./finder.js";
import { markers } from "./stops.js";
import { isolated } from "./words.js";

/** @import { Answer, Course, LonLat, Route } from "./api.js" */
/** @import { Finder } from "./finder.js" */
/** @import { Pin, Scene } from "./pane.js" */
/** @import { Plan } from "./planner.js" */
/** @import { Player } from "./player.js" */
/** @import { State } from "./state.js" */

/** The points of a route that are tried as the place for its label. */
const SAMPLES = 60;
/** A course's waypoints are named from this zoom on. */
const WAYPOINT_ZOOM = 13;

/**
 * The best route and its alternatives.
 * @type {(answer: Answer | null | undefined) => Route[]}
 */
export const routesOf = (answer) => (answer?.route ? [answer.route, ...(answer.alternatives ?? [])] : []);

/**
 * The index of the route that is chosen. An address may name one that there is no longer.
 * @type {(routes: Route[], state: State) => number}
 */
export const chosen = (routes, { choice }) => (choice < routes.length ? choice : 0);

/** @type {WeakMap<Route, LonLat>} */
const anchors = new WeakMap();

/**
 * The point of `route` that is farthest from the other routes.
 * @param {Route} route
 * @param {Route[]} routes
 * @returns {LonLat}
 */
export function anchor(route, routes) {
  /** @type {(it: Route, count: number) => LonLat[]} */
  const sample = ({ geometry }, count) => geometry.filter((_, index) => index % Math.ceil(geometry.length / count) === 0);
  if (!anchors.has(route)) {
    const others = routes.flatMap((other) => (other === route ? [] : sample(other, 10 * SAMPLES)));
    const own = sample(route, SAMPLES);
    const gaps = own.map(([x, y]) => Math.min(...others.map((it) => Math.hypot(it[0] - x, it[1] - y))));
    anchors.set(route, own[gaps.indexOf(Math.max(...gaps))]);
  }
  return anchors.get(route) ?? route.geometry[0];
}

/** @type {(course: Course, zoom: number) => Pin[]} */
function coursePins({ geometry, waypoints }, zoom) {
  const label = (/** @type {string} */ name) => (zoom >= WAYPOINT_ZOOM ? isolated(name) : "");
  return [
    ...waypoints.map(({ location, name, kind }) => ({ at: location, ink: "search-tile", letter: "", radius: 5, label: label(name || kind) })),
    { at: geometry[geometry.length - 1], ink: "backward", letter: "B", radius: 12 },
    { at: geometry[0], ink: "forward", letter: "A", radius: 12 },
  ];
}

/** @type {(finder: Finder) => Pin[]} */
function resultPins({ results, active }) {
  const pins = results.map((place, index) => ({
    at: /** @type {LonLat} */ ([place.lon, place.lat]),
    ink: "place",
    letter: String(index + 1),
    radius: index === active ? 12 : 9,
  }));
  return [...pins.filter((_, index) => index !== active).reverse(), ...pins.filter((_, index) => index === active)];
}

/**
 * @param {{state: State, plan: Plan, player: Player, finder: Finder, picked: LonLat | null, zoom: number}} page
 * @param {number} pane
 * @returns {Scene}
 */
export function scene({ state, plan, player, finder, picked, zoom }, pane) {
  const routes = routesOf(plan.searches[pane]?.answer);
  const route = routes.at(chosen(routes, state));
  const moment = player.hasStarted && pane === 0 ? player.moment : null;
  const stops = markers(state).flatMap(({ stop, ink, letter }) => (stop ? [{ at: stop.at, ink, letter, radius: ink === "ink" ? 9 : 12 }] : []));
  const ends = route && stops.length > 0 ? [0, -1].map((index) => /** @type {LonLat[]} */ ([stops.at(index)?.at, route.geometry.at(index)])) : [];
  const active = finder.results[finder.active];
  const labels = routes.map((it) => ({ at: anchor(it, routes), ink: it === route ? "route" : "other", text: it.duration || it.distance }));
  return {
    line: (moment && player.route?.geometry) || (route ?? plan.course)?.geometry || [],
    others: moment ? [] : routes.flatMap((it) => (it === route ? [] : [it.geometry])),
    labels: routes.length > 1 && !moment ? labels : [],
    leads: active ? [...ends, [[active.lon, active.lat], stopAt(active).at]] : ends,
    closures: plan.closures.flatMap((road) => (road ? [road.geometry] : [])),
    drive: moment && { trail: player.trail, at: moment.truth, fixes: moment.fixes },
    pins: [
      ...state.closures.map((at) => ({ at, ink: "alert", letter: "×", radius: 8 })),
      ...(plan.course ? coursePins(plan.course, zoom) : []),
      ...(picked ? [{ at: picked, ink: "ink", letter: "", radius: 4 }] : []),
      ...resultPins(finder),
      ...stops,
    ],
    showsSearch: !state.bare,
    units: state.units,
  };
}
