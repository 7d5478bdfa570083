// Ties the form, the maps and the player together.

import { ask } from "./api.js";
import { Camera } from "./camera.js";
import { listDirections } from "./directions.js";
import { bytes, count, element, find, write } from "./dom.js";
import { listen } from "./gestures.js";
import { Hills } from "./hills.js";
import { Pane } from "./pane.js";
import { Player } from "./player.js";
import { Settings } from "./settings.js";
import { Tiles } from "./tiles.js";

/** @import { Answer, Closure, LonLat, MapInfo, Query } from "./api.js" */

/** @type {(id: string) => HTMLButtonElement} */
const button = (id) => find(`#${id}`, HTMLButtonElement);

/** @type {MapInfo} */
const map = await (await ask("map")).json();
const [west, south, east, north] = map.bounds;
const camera = new Camera(west + ((east - west + 360) % 360) / 2, redraw);
const tiles = new Tiles(redraw, report);
const settings = new Settings(map, () => route());
const player = new Player(follow, report);
const hills = new Hills();
const panes = [new Pane(camera), new Pane(camera)];

/** @type {LonLat[]} */
let ends = [];
/** @type {Closure[]} */
let closures = [];
let isDrawPending = false;
/** Whether routes are being fetched, and whether anything has changed since they were asked for. */
let [isRouting, isOutdated] = [false, false];

function redraw() {
  if (isDrawPending) return;
  isDrawPending = true;
  requestAnimationFrame(() => {
    isDrawPending = false;
    const shown = panes.filter((pane) => !pane.root.hidden);
    const moving = shown.filter((pane) => pane.draw(tiles, { ends, closures, drive: player.annotation }));
    document.body.ariaBusy = String(isRouting || tiles.isLoading || moving.length > 0);
    if (moving.length > 0) redraw();
  });
}

/**
 * @param {string} text
 * @param {boolean} [isFault]
 */
function hint(text, isFault = false) {
  write("#hint", text);
  find("#hint", HTMLElement).classList.toggle("fault", isFault);
}

/** @param {unknown} error */
function report(error) {
  if (!(error instanceof Error) || error.name === "AbortError") return;
  hint(error.name === "TypeError" ? "`cairnway view` does not answer. Is it still running?" : error.message, true);
}

/** @type {(method: string) => Query} */
function query(method) {
  return { ...settings.choices, method, from: ends[0], to: ends[1], closed: closures.map(({ arm }) => arm) };
}

/**
 * Brings everything up to date. One request is out at a time, however fast a marker is dragged.
 * @param {boolean} [replays] Whether to animate the search.
 */
async function route(replays = true) {
  isOutdated = true;
  document.body.ariaBusy = "true";
  redraw();
  if (isRouting) return;
  isRouting = true;
  document.body.classList.add("busy");
  while (isOutdated) {
    isOutdated = false;
    const queries = ends.length < 2 ? [] : settings.methods.map(query);
    try {
      const answers = await Promise.all(queries.map(async (it) => (await ask("route", it)).json()));
      show(queries, answers, replays);
    } catch (error) {
      show([], [], false);
      report(error);
    }
  }
  isRouting = false;
  document.body.classList.remove("busy");
  redraw();
}

/**
 * @param {Query[]} queries
 * @param {Answer[]} answers
 * @param {boolean} replays
 */
function show(queries, answers, replays) {
  panes[1].root.hidden = settings.methods.length < 2;
  document.body.classList.toggle("compared", !panes[1].root.hidden);
  panes.forEach((pane, index) =>
    answers[index] ? pane.show(map, queries[index], answers[index], replays) : pane.clear(),
  );
  const found = answers[0]?.route ?? null;
  listDirections(found, (place) => camera.look(camera.project(place), Math.max(camera.zoom, 15)));
  hills.show(found?.heights ?? null, settings.choices.units);
  player.load(found && !isOutdated ? queries[0] : null, settings.device);
  button("gpx").disabled = !found;
  button("swap").disabled = ends.length < 2;
  hint(["Click the map to choose a start", "Now click a destination", ""][ends.length]);
  if (found?.notices.length) hint(found.notices.join(" "), true);
  if (answers.some((answer) => answer.failure === "out of memory")) {
    hint("The search filled its buffer. Raise the RAM budget to let it finish.");
  }
  history.replaceState(null, "", `#${ends.map(([lon, lat]) => `${lat},${lon}`).join("/")}`);
  redraw();
}

/** @param {LonLat} place */
function pick(place) {
  if (button("close").ariaPressed === "true") return toggleClosure(place);
  ends = ends.length === 1 ? [ends[0], place] : [place];
  route();
}

/** @param {LonLat} at */
async function toggleClosure(at) {
  try {
    const radius = Math.ceil((24 * 40_075_000 * Math.cos((at[1] * Math.PI) / 180)) / camera.scale);
    /** @type {Closure} */
    const road = await (await ask("road", { at, radius, profile: settings.choices.profile })).json();
    const others = closures.filter(({ arm }) => arm !== road.arm);
    closures = others.length < closures.length ? others : [...closures, road];
    await route();
  } catch (error) {
    report(error);
  }
}

/**
 * Keeps the traveller in view, on the map and on the elevation profile.
 * @param {LonLat} place
 */
function follow(place) {
  hills.show(player.progress?.heights ?? null, settings.choices.units);
  hills.place(player.progress?.passed ?? 0);
  const point = camera.project(place);
  if (camera.offsetOf(point).some((pixels, axis) => Math.abs(pixels) > 0.45 * panes[0].size[axis])) camera.look(point);
  redraw();
}

function fit() {
  const [width, height] = panes[0].size;
  const shown = panes[0].answer?.route?.geometry;
  if (!shown) return camera.fit([[west, south], [east, north]], [width * 0.95, height * 0.95]);
  // The route goes below the card, and left of the player.
  const top = Math.min(panes[0].card.offsetHeight, height / 3);
  const right = panes[1].root.hidden ? Math.min(settings.device.width + 70, width / 2) : 0;
  camera.fit(shown, [(width - right) * 0.8, (height - top) * 0.8]);
  camera.pan([right / 2, -top / 2]);
}

async function download() {
  const href = URL.createObjectURL(await (await ask("gpx", query(settings.methods[0]))).blob());
  Object.assign(element("a"), { href, download: "route.gpx" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const clicks = {
  "zoom-in": () => camera.zoomBy(1),
  "zoom-out": () => camera.zoomBy(-1),
  fit,
  gpx: () => download().catch(report),
  swap() {
    ends.reverse();
    route();
  },
  clear() {
    [ends, closures] = [[], []];
    route();
  },
  close() {
    const isOn = button("close").ariaPressed !== "true";
    button("close").ariaPressed = String(isOn);
    hint(isOn ? "Click a road to close it, and again to open it" : "");
  },
};
for (const [id, action] of Object.entries(clicks)) button(id).addEventListener("click", action);
for (const pane of panes) {
  new ResizeObserver(redraw).observe(pane.root);
  listen(pane.canvas, camera, {
    ends: () => ends,
    moveEnd(index, place) {
      ends[index] = place;
      route(false);
    },
    pick,
    close: toggleClosure,
  });
}

document.title = `${map.name} · Cairnway`;
write("#about", `${map.name} · ${bytes(map.bytes)} · ${count(map.junctions)} junctions`);
write("#credit", map.attribution);
// The address keeps the two ends, so that a reload or a bookmark finds the route again.
ends = [...location.hash.matchAll(/(-?\d+\.?\d*),(-?\d+\.?\d*)/g)].slice(0, 2).map((it) => [Number(it[2]), Number(it[1])]);
await route();
fit();
