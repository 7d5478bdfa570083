// Numbers and names as people read them.

/** @import { LonLat } from "./api.js" */

export const MILE = 1609.344;
export const FOOT = 0.3048;

/** @type {(value: number) => string} */
export const count = (value) => Math.round(value).toLocaleString("en");

/** @type {(value: number, noun: string) => string} */
export const several = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @type {(size: number) => string} */
export function bytes(size) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(size, 1)) / 10));
  return `${Number((size / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

/** @type {(time: number) => string} */
export function milliseconds(time) {
  if (time < 1) return `${Math.round(time * 1000)} µs`;
  return time < 1000 ? `${Number(time.toPrecision(3))} ms` : `${(time / 1000).toFixed(1)} s`;
}

/** @type {(seconds: number) => string} */
export function clock(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  /** @type {(value: number) => string} */
  const two = (value) => String(value).padStart(2, "0");
  return `${hours > 0 ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

/** @type {(metres: number, units: string) => string} */
export const height = (metres, units) => (units === "imperial" ? `${Math.round(metres / FOOT)} ft` : `${Math.round(metres)} m`);

/** @type {(metres: number, units: string) => string} */
export function distance(metres, units) {
  const [small, large, name] = units === "imperial" ? [metres / FOOT, metres / MILE, "mi"] : [metres, metres / 1000, "km"];
  return Math.round(small) < 1000 ? height(metres, units) : `${large.toFixed(1)} ${name}`;
}

/** @type {(place: LonLat) => string} */
export const position = ([lon, lat]) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;

/**
 * Text from a map, a file or an address, without the characters that could end the isolation in
 * which it is shown, or override its direction.
 * @type {(text: string) => string}
 */
export const plain = (text) => text.replace(/[\u202a-\u202e\u2066-\u2069]/g, "").replace(/[\p{Cc}\u2028\u2029]/gu, " ");

/**
 * The same, closed off so that its direction has no effect on the text round it.
 * @type {(text: string) => string}
 */
export const isolated = (text) => (/^[ -~]*$/.test(text) ? text : `\u2068${plain(text)}\u2069`);

/**
 * A sentence in which each of `names` is isolated.
 * @param {string} sentence
 * @param {(string | undefined)[]} names
 * @returns {string}
 */
export function withNames(sentence, names) {
  const literals = names.flatMap((name) => plain(name ?? "") || []).sort((a, b) => b.length - a.length);
  const pattern = literals.map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|");
  return pattern ? plain(sentence).replace(new RegExp(pattern, "g"), isolated) : plain(sentence);
}
