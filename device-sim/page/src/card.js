// What a search took: its RAM, its reads, and where in the image they fell.

import { bytes, colour, count, find, milliseconds, pen, write } from "./dom.js";

/** @import { Answer, MapInfo, Query } from "./api.js" */

/** A bound on the cost that is looser than this percentage tells the reader nothing. */
const MOST_EXCESS = 100;

/** @type {(answer: Answer) => string} */
function verdict({ route, failure }) {
  if (!route) return failure ?? "";
  if (!route.caveat) return "proven best";
  if (route.caveat.kind === "unavoidable") return "cannot avoid";
  if (route.caveat.kind === "not-avoided") return "not avoided";
  const excess = Math.ceil((route.cost / Math.max(1, route.lower_bound) - 1) * 100);
  return excess > 0 && excess <= MOST_EXCESS ? `within ${excess}% of best` : "not proven best";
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
    // One search serves for every detour, whichever method is chosen.
    ".method": query.avoid.length + query.closed.length > 0 ? "detour search" : query.method,
    ".verdict": verdict(answer),
    ".caveat": answer.route?.caveat?.text ?? "",
    ".used": `${bytes(stats.ram_bytes)} of ${bytes(query.ram_bytes)}`,
    ".key.cache": `caches ${bytes(answer.cache_bytes)}`,
    ".key.search": `search and route ${bytes(search)}`,
    ".scans": count(stats.scans),
    ".reads": count(stats.total_reads),
    ".time": milliseconds(query.mapped ? stats.micros / 1000 : answer.modelled_ms),
    ".clock": query.mapped ? "on this computer" : "storage, modelled",
    ".share": `${count(pages.length)} pages ${query.mapped ? "touched" : "read"}, of ${bytes(map.bytes)}`,
  };
  for (const [selector, text] of Object.entries(texts)) write(selector, text, card);
  card.classList.toggle("failed", !answer.route);
  card.classList.toggle("warned", Boolean(answer.route?.caveat));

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
