// The state as the part of an address after `#`: the stops, and then each setting that is not the usual one.
//
//     #41.15,-8.61/41.16,-8.6&profile=bike&avoid=ferry,unpaved&map=13/41.155,-8.605

import { MAX_STOPS, deviceState, initialState, isSame } from "./state.js";
import { isolated } from "./words.js";

/** @import { LonLat, MapInfo } from "./api.js" */
/** @import { State } from "./state.js" */

/**
 * How one value is spelled. `read` gives `undefined` for text that it cannot use.
 * @typedef {{read: (text: string) => any, write: (value: any) => string}} Spelling
 */

const MAX_CLOSURES = 200;

/** @type {(text: string) => string} */
function decode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** @type {Spelling} */
const TEXT = { read: (text) => decode(text).slice(0, 200), write: (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, "")) };

/** @type {Spelling} */
const FLAG = { read: (text) => (["", "1", "0"].includes(text) ? text !== "0" : undefined), write: () => "1" };

/** @type {Spelling} */
const PLACE = {
  read(text) {
    const [, lat, lon] = (decode(text).match(/^\s*([-+]?\d+\.?\d*)\s*,\s*([-+]?\d+\.?\d*)\s*$/) ?? []).map(Number);
    return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lon, lat] : undefined;
  },
  write: (/** @type {LonLat} */ [lon, lat]) => [lat, lon].map((it) => it.toFixed(7).replace(/\.?0+$/, "")).join(),
};

/** @type {Spelling} */
const CAMERA = {
  read(text) {
    const [zoom, place = ""] = text.split("/");
    return Number(zoom) > 0 && PLACE.read(place) ? { zoom: Number(zoom), at: PLACE.read(place) } : undefined;
  },
  write: ({ zoom, at }) => `${Number(zoom.toFixed(2))}/${PLACE.write(at)}`,
};

/** @type {Spelling} */
const TIME = {
  read(text) {
    const time = Date.parse(`${decode(text)}Z`);
    // The round trip refuses a time zone, seconds, and a day that the month does not have.
    return time && new Date(time).toISOString().slice(0, 16) === decode(text) ? decode(text) : undefined;
  },
  write: String,
};

/** @type {(names: string[]) => Spelling} */
const oneOf = (names) => ({
  read: (text) => names.find((name) => name.toLowerCase() === decode(text).toLowerCase()),
  write: TEXT.write,
});

/**
 * A whole number, which may be written in any of `units`.
 * @param {number} least
 * @param {number} most
 * @param {Record<string, number>} [units] The largest first.
 * @returns {Spelling}
 */
const amount = (least, most, units = { "": 1 }) => ({
  read(text) {
    const [, digits, unit] = decode(text).match(/^(\d+\.?\d*) ?([a-z]*)$/i) ?? [];
    const [, size] = Object.entries(units).find(([name]) => name.toLowerCase() === unit?.toLowerCase()) ?? [];
    const value = Math.round(Number(digits) * Number(size));
    return value >= least && value <= most ? value : undefined;
  },
  write(value) {
    const [name, size] = Object.entries(units).find(([, size]) => value % size === 0) ?? ["", 1];
    return `${value / size}${name}`;
  },
});

/** @type {(item: Spelling, separator: string, most: number) => Spelling} */
const listOf = (item, separator, most) => ({
  read(text) {
    const items = text.split(separator).filter(Boolean).map(item.read);
    return items.includes(undefined) || items.length > most ? undefined : items;
  },
  write: (items) => items.map(item.write).join(separator),
});

/**
 * Each key of an address, the part of the state that it holds, and its spelling.
 * @type {(map: MapInfo) => [string, keyof State, Spelling][]}
 */
const settings = (map) => {
  const method = oneOf(map.methods.filter((it) => it.available).map((it) => it.name));
  const devices = map.devices.map(({ name }) => name.toLowerCase().replaceAll(" ", "-"));
  const mostRam = Math.max(2 ** 26, ...map.devices.map((it) => it.ram_bytes));
  /** @type {Spelling} */
  const device = {
    read: (text) => [devices.indexOf(oneOf(devices).read(text))].find((index) => index >= 0),
    write: (index) => TEXT.write(devices[index]),
  };
  return [
    ["mode", "mode", oneOf(["route", "loop", "course"])],
    ["profile", "profile", oneOf(map.profiles)],
    ["device", "device", device],
    ["ram", "ram", amount(1, mostRam, { MiB: 2 ** 20, KiB: 1024, "": 1 })],
    ["storage", "storage", oneOf(["sd", "mmap"])],
    ["method", "method", method],
    ["compare", "rival", method],
    ["avoid", "avoid", listOf(oneOf(map.avoidable), ",", map.avoidable.length)],
    ["close", "closures", listOf(PLACE, "/", MAX_CLOSURES)],
    ["depart", "depart", TIME],
    ["turn-costs", "turns", oneOf(["left", "right"])],
    ["allow-unproven", "unproven", FLAG],
    ["units", "units", oneOf(["metric", "imperial"])],
    ["alternatives", "alternatives", amount(0, 3)],
    ["choice", "choice", amount(0, 3)],
    ["round-trip", "length", amount(100, 2_000_000, { km: 1000, m: 1, mi: 1609.344 })],
    ["seed", "seed", amount(0, 2 ** 32 - 1)],
    ["heading", "heading", amount(0, 359)],
    ["reverse", "reverse", FLAG],
    ["find", "text", TEXT],
    ["kind", "kind", oneOf(map.kinds ?? [])],
    ["near", "near", PLACE],
    ["along", "along", FLAG],
    ["thorough", "thorough", FLAG],
    ["mishaps", "mishaps", listOf(oneOf(["wrong-turns", "lost-fixes", "read-errors"]), ",", 3)],
    ["second", "second", amount(0, 2 ** 31)],
    ["hide-search", "bare", FLAG],
    ["map", "camera", CAMERA],
  ];
};

/**
 * The kind of trip in an address that does not name one.
 * @type {(hasCourse: boolean, hasLength: boolean) => string}
 */
const impliedMode = (hasCourse, hasLength) => (hasCourse ? "course" : hasLength ? "loop" : "route");

/**
 * @param {State} state
 * @param {MapInfo} map
 * @returns {string}
 */
export function writeAddress(state, map) {
  const [{ stops, course }, initial] = [state, initialState(map)];
  const mode = impliedMode(Boolean(course), state.length !== initial.length);
  const usual = { ...initial, ...deviceState(map, state.device), device: 0, mode };
  const parts = [stops.map((stop) => (stop ? PLACE.write(stop.at) : "")).join("/").replace(/^([^/]*)\/$/, "$1")];
  if (stops.some((stop) => stop?.name)) parts.push(`names=${stops.map((stop) => TEXT.write(stop?.name ?? "")).join("/")}`);
  for (const [key, field, { write }] of settings(map)) {
    if (!isSame(state[field], usual[field])) parts.push(`${key}=${write(state[field])}`);
  }
  if (course) parts.push(`file=${TEXT.write(course.name)}`, `course=${course.id}`);
  if (course?.data) parts.push(`data=${course.data}`);
  return `#${parts.filter(Boolean).join("&")}`;
}

/**
 * @param {string} hash
 * @param {MapInfo} map
 * @returns {{state: State, faults: string[]}} The faults are a sentence for each part that is left out.
 */
export function readAddress(hash, map) {
  const parts = hash.replace(/^#/, "").split("&");
  const path = parts[0].includes("=") ? "" : (parts.shift() ?? "");
  const given = new Map(parts.filter(Boolean).map((part) => [part.split("=")[0], part.split("=").slice(1).join("=")]));
  const [state, faults] = [initialState(map), /** @type {string[]} */ ([])];
  /** @type {(text: string, why: string) => void} */
  const leaveOut = (text, why) => void faults.push(`“${isolated(decode(text).slice(0, 60))}” in the address is left out: ${why}.`);
  /** @type {(key: string) => string | undefined} */
  const take = (key) => [given.get(key), given.delete(key)][0]?.toString();

  const names = (take("names") ?? "").split("/");
  const stops = path.split("/").map((text, index) => {
    const at = PLACE.read(text);
    if (text && !at) leaveOut(text, "a position is written as LAT,LON");
    return at ? { at, name: TEXT.read(names[index] ?? "") } : null;
  });
  const vias = stops.slice(1, -1).filter(Boolean);
  if (vias.length > MAX_STOPS - 2) faults.push(`Only the first ${MAX_STOPS - 2} via points in the address are used.`);
  state.stops = [stops[0], ...vias.slice(0, MAX_STOPS - 2), stops.slice(1).at(-1) ?? null];

  const [id, name, data] = ["course", "file", "data"].map((key) => take(key) ?? "");
  if (id || data) state.course = { id, name: TEXT.read(name), data };
  state.mode = impliedMode(Boolean(state.course), given.has("round-trip"));
  for (const [key, field, { read }] of settings(map)) {
    const text = take(key);
    const value = text === undefined ? undefined : read(text);
    if (value !== undefined) Object.assign(state, field === "device" ? deviceState(map, value) : { [field]: value });
    else if (text !== undefined) leaveOut(`${key}=${text}`, "the page cannot use that value with this map");
  }
  for (const key of [...given.keys()].slice(0, 5)) leaveOut(key, "there is no such setting");
  return { state, faults };
}
