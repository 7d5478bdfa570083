// Ties the parts together. Each change goes into the store, and everything that is shown follows from there.

import { ask, fetchJson } from "./api.js";
import { listChoices } from "./choices.js";
import { Clicks } from "./clicks.js";
import { describeCourse, listenForFiles, uploadCourse } from "./course.js";
import { showDashboard } from "./dashboard.js";
import { listDirections } from "./directions.js";
import { busy, button, download, part, write } from "./dom.js";
import { Finder } from "./finder.js";
import { Hills } from "./hills.js";
import { History } from "./history.js";
import { MapView } from "./mapview.js";
import { explain, hint, listLacks, listNotices, noticesOf } from "./notices.js";
import { Gazetteer } from "./places.js";
import { NO_PLAN, Planner } from "./planner.js";
import { Player } from "./player.js";
import { chosen, routesOf, scene } from "./scene.js";
import { bindSettings } from "./settings.js";
import { QUIET, Store, initialState } from "./state.js";
import { bindStops, markers } from "./stops.js";
import { bindTabs } from "./tabs.js";
import { bytes, count, isolated } from "./words.js";

/** @import { Line, MapInfo, Query } from "./api.js" */
/** @import { Plan } from "./planner.js" */
/** @import { Manner } from "./state.js" */

/** @type {(error: unknown) => void} */
const report = (error) => hint(explain(error), true);

/** @type {MapInfo} */
const map = await fetchJson("map").catch((error) => {
  report(error);
  throw error;
});
let plan = NO_PLAN;
/** @type {{id: string, warnings: string[]} | null} The file that was dropped last. */
let upload = null;
/** Whether the next plan is to be brought into view, and whether its search is to be replayed. */
let [reveals, replays] = [false, true];

const store = new Store(initialState(map));
let { stops } = store.state;
const history = new History(store, map);
const planner = new Planner(store, takePlan, explain);
const gazetteer = new Gazetteer(store, map);
const hills = new Hills();
/** @type {MapView} */
const view = new MapView(map, {
  scene: (pane) => scene({ state: store.state, plan, player, finder, picked: view.popup.at, zoom: view.camera.zoom }, pane),
  onMove: () => store.change({ camera: { zoom: view.camera.zoom, at: view.camera.placeAt([0, 0]) } }, QUIET),
  onError: report,
});
const player = new Player({
  onFrame: showProgress,
  onRest(second) {
    if (!planner.isCurrent) return;
    store.change({ second }, QUIET);
    finder.update();
  },
  onError: report,
});
/** @type {Finder} */
const finder = new Finder(store, map, {
  centre: () => view.camera.placeAt([0, 0]),
  trip,
  // After a new route, the traveller's distance is no longer one along the route that is shown.
  passed: () => (player.hasStarted && player.moment?.reroutes === 0 ? player.moment.passed_m : 0),
  reveal: (places) => view.reveal(places),
  open: (place) => clicks.offer([place.lon, place.lat], place),
  redraw: () => view.redraw(),
  explain,
});
const clicks = new Clicks({ store, view, planner, finder, gazetteer, plan: () => plan });

const routes = () => routesOf(plan.searches[0]?.answer);

/** @returns {Line | null} The chosen route, or the course. */
function line() {
  return routes()[chosen(routes(), store.state)] ?? plan.course;
}

/** @returns {Query | null} The query for that. */
function trip() {
  return line() && plan.query && { ...plan.query, choice: chosen(routes(), store.state) };
}

/** @param {Manner} manner */
function takeChange(manner) {
  if (manner === QUIET) return;
  const { camera, second } = store.state;
  reveals ||= Boolean(manner.reveals);
  replays = !manner.gesture || Boolean(manner.reveals);
  view.popup.close();
  // A marker that has been put on the map must stay under the pointer when a card appears.
  if (store.state.stops !== stops) view.release();
  stops = store.state.stops;
  if (manner.isLoaded && camera) view.camera.look(view.camera.project(camera.at), camera.zoom);
  if (manner.isLoaded && planner.isCurrent) player.seek(second);
  if (planner.isCurrent) return showPlan();
  planner.update();
  finder.update();
  view.redraw();
}

/**
 * @param {Plan} latest
 * @param {boolean} isFinal Whether the state has stayed the same since it was asked for.
 */
function takePlan(latest, isFinal) {
  plan = latest;
  view.panes[1].root.hidden = plan.searches.length < 2;
  view.panes.forEach((pane, index) => pane.show(plan.searches[index], replays && isFinal));
  showPlan();
}

function showPlan() {
  const { state } = store;
  listDirections(line(), (place) => view.reveal([place]));
  listChoices(routes(), chosen(routes(), state), (choice) => store.change({ choice }));
  describeCourse(state.course, plan.course, map);
  const { urgent, others } = noticesOf(plan, state);
  const warnings = plan.course && upload && upload.id === state.course?.id ? upload.warnings : [];
  listNotices([...history.faults, ...urgent, ...others, ...warnings]);
  showHint([...history.faults, ...urgent]);
  part("idle").hidden = Boolean(line());
  button("gpx").disabled = button("cwc").disabled = !line();
  button("swap").disabled = state.mode === "course" ? !plan.course : !state.stops.some(Boolean);

  const query = planner.isCurrent ? trip() : null;
  const [wrong_turns, lost_fixes, read_errors] = ["wrong-turns", "lost-fixes", "read-errors"].map((it) => state.mishaps.includes(it));
  player.load(query && { ...query, wrong_turns, lost_fixes, read_errors }, map.devices[state.device], state.second);
  showProgress(false);
  if (!planner.isCurrent) return;
  if (reveals && (line() || markers(state).some(({ stop }) => stop) || !view.camera.isPlaced)) fit();
  reveals = false;
  finder.update();
}

/** @param {string[]} faults */
function showHint(faults) {
  if (faults.length > 0) hint(faults[0], true);
  else if (button("close").ariaPressed === "true") hint("Click a road to close it, and again to open it");
  else if (store.missing) hint(store.missing === "start" ? "Click the map to choose a start" : "Now click a destination");
  else hint("");
}

/** @param {boolean} insists */
function showProgress(insists) {
  const moment = player.hasStarted ? player.moment : null;
  hills.show((moment && player.route ? player.route : line())?.heights ?? null, store.state.units);
  hills.place(moment?.passed_m ?? 0);
  showDashboard(moment);
  if (moment) view.follow(moment.truth, insists);
  view.redraw();
}

function fit() {
  const marked = markers(store.state).flatMap(({ stop }) => (stop ? [stop.at] : []));
  const places = [...marked, ...[...routes(), plan.course].flatMap((it) => it?.geometry ?? [])];
  if (places.length === 1) view.reveal(places);
  else view.fit(places);
}

/** @param {File} file */
async function openCourse(file) {
  busy(file, true);
  hint(`Reading ${isolated(file.name)} and matching it to the roads…`);
  try {
    const { course, profile, warnings } = await uploadCourse(file, map);
    upload = { id: course.id, warnings: warnings.map((text) => `${isolated(file.name)}: ${text}.`) };
    planner.forget();
    store.change({ mode: "course", course, profile, reverse: false }, { reveals: true });
  } catch (error) {
    report(error);
  }
  busy(file, false);
}

/** @type {Record<string, () => unknown>} */
const buttons = {
  fit,
  gpx: async () => download(store.state.mode === "loop" ? "round-trip.gpx" : "route.gpx", await (await ask("gpx", trip() ?? {})).blob()),
  cwc: async () => download("course.cwc", await (await ask(`course/${plan.query?.course}`)).blob()),
  swap() {
    const { mode, stops, reverse } = store.state;
    store.change(mode === "course" ? { reverse: !reverse } : { stops: [...stops].reverse() });
  },
  clear: () => store.change({ stops: [null, null], closures: [], course: null, reverse: false }),
  close() {
    button("close").ariaPressed = String(button("close").ariaPressed !== "true");
    showHint([]);
  },
  async link() {
    history.flush();
    await navigator.clipboard.writeText(location.href);
    write("#link", "Copied");
    setTimeout(() => write("#link", "Copy link"), 1500);
  },
};
for (const [id, run] of Object.entries(buttons)) {
  button(id).addEventListener("click", () => (async () => run())().catch(report));
}

part("hint").addEventListener("click", () => hint(""));
document.title = `${isolated(map.name)} · Cairnway`;
write("#about", `${isolated(map.name)} · ${bytes(map.bytes)} · ${count(map.junctions)} junctions`);
listLacks(map);
bindTabs();
bindSettings(store, map);
bindStops(store, gazetteer);
listenForFiles(openCourse);
store.listen(takeChange);
history.load();
