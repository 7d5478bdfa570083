// Plays a drive on the device's screen. The server draws every frame, as `cairnway drive` does.

import { ask } from "./api.js";
import { bytes, count, find, milliseconds, pen, write } from "./dom.js";

/** @import { Device, LonLat, Moment, Query } from "./api.js" */
/** @import { Annotations } from "./pane.js" */

/** The frames in one picture from the server, one below the other. */
const SHEET = 16;

export class Player {
  #root = find("#player", HTMLElement);
  #screen = find("#screen", HTMLCanvasElement);
  #slider = find("#position", HTMLInputElement);
  /** @type {Query | null} */
  #query = null;
  /** @type {Moment[]} */
  #moments = [];
  /** @type {Map<number, Promise<ImageBitmap>>} */
  #sheets = new Map();
  #requests = new AbortController();
  /** Counted up by each pause, which ends the loop that holds the old value. */
  #run = 0;
  #isPlaying = false;
  /** @type {Annotations["drive"]} What the map shows of the drive. */
  annotation = null;
  /** @type {{heights: Moment["heights"], passed: number} | null} Where the traveller is on the latest route. */
  progress = null;

  /**
   * @param {(place: LonLat) => void} onMove
   * @param {(error: unknown) => void} onError
   */
  constructor(onMove, onError) {
    this.onMove = onMove;
    this.onError = onError;
    find("#play", HTMLElement).addEventListener("click", () => {
      if (this.#isPlaying) this.#pause();
      else this.#play().catch(onError);
    });
    this.#slider.addEventListener("input", () => {
      this.#pause();
      this.#show(this.#slider.valueAsNumber, true).catch(onError);
    });
    find("#mishaps", HTMLElement).addEventListener("change", () => this.#restart());
  }

  /**
   * @param {Query | null} query
   * @param {Device} device
   */
  load(query, { width, height, round }) {
    this.#query = query;
    this.#root.hidden = !query;
    find("#bezel", HTMLElement).classList.toggle("round", round);
    if (this.#screen.width !== width || this.#screen.height !== height) Object.assign(this.#screen, { width, height });
    this.#restart();
  }

  #restart() {
    this.#pause();
    this.#requests.abort();
    this.#requests = new AbortController();
    this.#sheets.clear();
    [this.#moments, this.annotation, this.progress] = [[], null, null];
    this.#slider.value = this.#slider.max = "0";
    this.#root.classList.remove("started");
    if (this.#query) this.#prepare().catch(this.onError);
  }

  async #prepare() {
    this.#moments = await (await this.#ask("drive", {})).json();
    this.#slider.max = String(this.#moments.length - 1);
    await this.#show(0, false);
  }

  /**
   * @param {string} path
   * @param {object} more
   * @returns {Promise<Response>}
   */
  #ask(path, more) {
    const [wrong_turns, lost_fixes, read_errors] = ["#wrong", "#lost", "#errors"].map(
      (id) => find(id, HTMLInputElement).checked,
    );
    return ask(path, { ...this.#query, wrong_turns, lost_fixes, read_errors, ...more }, this.#requests.signal);
  }

  /**
   * @param {number} index
   * @returns {Promise<ImageBitmap>}
   */
  #sheet(index) {
    const sheet = this.#sheets.get(index) ??
      this.#ask("screen", { first: index * SHEET, frames: SHEET }).then((it) => it.blob()).then(createImageBitmap);
    this.#sheets.set(index, sheet);
    for (const old of this.#sheets.keys()) if (Math.abs(old - index) > 2) this.#sheets.delete(old);
    return sheet;
  }

  /**
   * @param {number} second
   * @param {boolean} isDriving
   */
  async #show(second, isDriving) {
    const [run, index] = [this.#run, Math.floor(second / SHEET)];
    const sheet = await this.#sheet(index);
    if (run !== this.#run) return;
    pen(this.#screen).drawImage(sheet, 0, -(second % SHEET) * this.#screen.height);
    const past = this.#moments.slice(0, second + 1);
    const { truth, reroutes, reads, modelled_ms, ram_bytes } = past[second];
    const clock = `${Math.floor(second / 60)}:${String(second % 60).padStart(2, "0")}`;
    write("#log", `${clock} · RAM ${bytes(ram_bytes)} · reroutes ${reroutes}
Guidance: ${count(reads)} reads, ${milliseconds(modelled_ms)} modelled`);
    this.#slider.valueAsNumber = second;
    if (!isDriving) return;

    if ((index + 1) * SHEET < this.#moments.length) this.#sheet(index + 1).catch(this.onError);
    this.#root.classList.add("started");
    this.annotation = {
      route: past.reduce((route, moment) => moment.route ?? route, /** @type {LonLat[]} */ ([])),
      trail: past.map((moment) => moment.truth),
      fixes: past.slice(-60).flatMap(({ fix }) => (fix ? [fix] : [])),
    };
    const heights = past.reduce((latest, moment) => (moment.route ? moment.heights : latest), past[0].heights);
    this.progress = { heights, passed: past[second].passed_m };
    this.onMove(truth);
  }

  #pause() {
    this.#run++;
    this.#isPlaying = false;
    write("#play", "Drive");
  }

  async #play() {
    const run = this.#run;
    this.#isPlaying = true;
    write("#play", "Pause");
    let second = this.#slider.value === this.#slider.max ? 0 : this.#slider.valueAsNumber;
    while (run === this.#run) {
      const pace = Number(find("#pace", HTMLSelectElement).value);
      const beat = new Promise((resolve) => setTimeout(resolve, 1000 / pace));
      if (this.#moments.length > 0) await this.#show(second++, true);
      await beat;
      if (run === this.#run && second > 0 && second === this.#moments.length) this.#pause();
    }
  }
}
