// What a search took: its RAM, its reads, and where in the image they fell.

import { colour, find, pen, write } from "./dom.js";
import { bytes, count, milliseconds, several } from "./words.js";

/** @import { Answer, MapInfo, Query } from "./api.js" */

/** A bound on the cost that is looser than this percentage tells the reader nothing. */
const MOST_EXCESS = 100;

/** @type {(answer: Answer) => string} */
function verdict({ route, failure }) {
  if (!route) return failure ?? "";
  if (!route.caveat && route.round_trip) return route.round_trip.fits ? "as asked" : "not as asked";
  if (!route.caveat) return "proven best";
  if (route.caveat.kind === "unavoidable") return "cannot avoid";
  if (route.caveat.kind === "not-avoided") return "not avoided";
  const excess = Math.ceil((route.cost / Math.max(1, route.lower_bound) - 1) * 100);
  return excess > 0 && excess <= MOST_EXCESS ? `within ${excess}% of best` : "not proven best";
}

/** @type {(query: Query) => string} */
function searchName({ avoid, closed, depart, turn_costs, allow_unproven, method, round_trip }) {
  if (round_trip) return "round trip";
  // One search serves for all conditions, whichever method is chosen.
  return avoid.length + closed.length > 0 || typeof depart === "number" || turn_costs || allow_unproven ? "detour search" : method;
}

/**
 * @param {HTMLElement} card
 * @param {MapInfo} map
 * @param {Query} query
 * @param {Answer} answer
 */
export function fillCard(card, map, query, answer) {
  const { stats, pages } = answer;
  const search = stats.ram_bytes - answer.cache_bytes;
  const texts = {
    ".method": searchName(query),
    ".verdict": verdict(answer),
    ".brief": `${bytes(stats.ram_bytes)} · ${query.mapped ? several(stats.scans, "scan") : several(stats.total_reads, "read")}`,
    ".used": `${bytes(stats.ram_bytes)} of ${bytes(query.ram_bytes)}`,
    ".key.cache": `caches ${bytes(answer.cache_bytes)}`,
    ".key.search": `search ${bytes(search)}`,
    ".scans": count(stats.scans),
    ".reads": count(stats.total_reads),
    ".time": milliseconds(query.mapped ? stats.micros / 1000 : answer.modelled_ms),
    ".clock": query.mapped ? "on this computer" : "storage, modelled",
    ".image": `Image, ${bytes(map.bytes)}`,
    ".share": `${several(pages.length, "page")} ${query.mapped ? "touched" : "read"}`,
  };
  for (const [selector, text] of Object.entries(texts)) write(selector, text, card);
  card.classList.toggle("failed", !answer.route);
  card.classList.toggle("warned", Boolean(answer.route?.caveat) || answer.route?.round_trip?.fits === false);

  const gauge = find(".gauge", HTMLElement, card);
  gauge.ariaValueMax = String(query.ram_bytes);
  gauge.ariaValueNow = String(stats.ram_bytes);
  for (const [part, size] of Object.entries({ cache: answer.cache_bytes, search })) {
    find(`.${part}`, HTMLElement, gauge).style.width = `${(100 * size) / query.ram_bytes}%`;
  }

  const strip = find(".strip", HTMLCanvasElement, card);
  const ink = pen(strip);
  ink.clearRect(0, 0, strip.width, strip.height);
  for (const { kind, share } of pages) {
    ink.fillStyle = colour(kind === "other" ? "faint" : kind);
    ink.fillRect(Math.floor(share * strip.width), 0, 2, strip.height);
  }
}
