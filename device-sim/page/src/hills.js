// The route's elevation profile, with its climbs and the traveller's place on it.

import { find, write } from "./dom.js";
import { height } from "./words.js";

/** @import { Heights, Sample } from "./api.js" */

/** The size of the drawing, in its own units. */
const [WIDTH, HEIGHT] = [292, 72];
/** The drawing spans at least this many metres of height, so that flat ground looks flat. */
const LEAST_SPAN = 50;
/** Of a longer profile, an even sample is drawn. */
const MOST_DRAWN = 1200;

/**
 * The height at a distance, or null where it is unknown.
 * @param {Sample[]} samples
 * @param {number} distance
 * @returns {number | null}
 */
function heightAt(samples, distance) {
  const next = samples.findIndex(([along]) => along >= distance);
  if (next < 1) return samples.at(next)?.[1] ?? null;
  const [[start, from], [end, to]] = [samples[next - 1], samples[next]];
  return from === null || to === null ? null : from + ((to - from) * (distance - start)) / (end - start);
}

/**
 * The runs of samples between two distances that have heights.
 * @param {Sample[]} samples
 * @param {number} start
 * @param {number} end
 * @returns {number[][][]}
 */
function knownRuns(samples, start, end) {
  /** @type {number[][][]} */
  const runs = [[]];
  for (const [along, metres] of samples) {
    if (metres === null) runs.push([]);
    else if (along >= start - 0.01 && along <= end + 0.01) runs[runs.length - 1].push([along, metres]);
  }
  return runs.filter((run) => run.length > 1);
}

export class Hills {
  #root = find("#hills", HTMLElement);
  /** @type {Heights | null} */
  #heights = null;
  #units = "metric";
  /** @type {(distance: number, metres: number) => number[]} */
  #point = () => [0, 0];

  /**
   * Draws a profile, unless it is the one that is shown. Without heights, nothing shows.
   * @param {Heights | null} heights
   * @param {string} units
   */
  show(heights, units) {
    if (heights === this.#heights && units === this.#units) return;
    [this.#heights, this.#units] = [heights, units];
    const samples = heights?.elevation ?? [];
    const known = samples.flatMap(([, metres]) => metres ?? []);
    this.#root.hidden = known.length === 0;
    if (!heights || this.#root.hidden) return;

    const [lowest, highest] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
    const [length, span] = [Math.max(1, samples[samples.length - 1][0]), Math.max(LEAST_SPAN, highest - lowest)];
    this.#point = (distance, metres) => [(distance / length) * WIDTH, HEIGHT - 6 - ((metres - lowest) / span) * (HEIGHT - 12)];
    const stride = Math.ceil(samples.length / MOST_DRAWN);
    const drawn = samples.filter(([, metres], index) => metres === null || index % stride === 0 || index === samples.length - 1);
    /** @type {(start: number, end: number) => string[]} */
    const areas = (start, end) =>
      knownRuns(drawn, start, end).map((run) => {
        const points = run.map(([along, metres]) => this.#point(along, metres).map((it) => it.toFixed(1)));
        return `M${points[0][0]},${HEIGHT}L${points.join("L")}V${HEIGHT}z`;
      });
    const climbs = (heights.climbs ?? []).flatMap((climb) => areas(climb.start_m, climb.start_m + climb.length_m));
    find(".ground", SVGElement, this.#root).setAttribute("d", areas(0, length).join(""));
    find(".climbs", SVGElement, this.#root).setAttribute("d", climbs.join(""));
    write("#ascent", `↑ ${height(heights.ascent_m ?? 0, units)}  ↓ ${height(heights.descent_m ?? 0, units)}`);
    write("#range", `${height(lowest, units)} to ${height(highest, units)}`);
    this.place(0);
  }

  /**
   * Moves the traveller's mark.
   * @param {number} distance The metres from the start of the route.
   */
  place(distance) {
    const metres = heightAt(this.#heights?.elevation ?? [], distance);
    const [x, y] = this.#point(distance, metres ?? 0);
    const mark = find("circle", SVGElement, this.#root);
    mark.setAttribute("cx", x.toFixed(1));
    mark.setAttribute("cy", (metres === null ? HEIGHT : y).toFixed(1));
    write("#altitude", metres === null ? "height unknown" : `at ${height(metres, this.#units)}`);
  }
}
