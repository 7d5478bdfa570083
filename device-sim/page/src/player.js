// Plays a drive or a ride on the device's screen. The server draws every frame, as `cairnway drive` does.

import { ask } from "./api.js";
import { busy, button, find, input, part, pen, select, write } from "./dom.js";
import { isSame } from "./state.js";
import { bytes, clock, count, milliseconds } from "./words.js";

/** @import { Device, LonLat, Moment, Script } from "./api.js" */

/**
 * @typedef {object} Audience
 * @property {(insists: boolean) => void} onFrame `insists` is true if the user has just asked for it.
 * @property {(second: number) => void} onRest
 * @property {(error: unknown) => void} onError
 */

/** The least milliseconds between two frames. At a higher pace, seconds go by unseen. */
const FRAME_MS = 40;
/** A second that comes after the end of any drive. */
const END = 2 ** 31;

/** @type {Record<string, string>} */
const NEWS = {
  route: "new route", "no-route": "no new route found", "wrong-turn": "wrong turn", "off-route": "off the route",
  "fix-lost": "GPS lost", "via-reached": "via point reached", "on-course": "on the course", waypoint: "waypoint reached",
  approaching: "on the way to the course", climb: "climb ahead", arrived: "arrived", "route-ended": "end of the route",
};

/** @type {(moment: Moment) => string} */
function log({ second, over, arrived, news, ram_bytes, reroutes, reads, modelled_ms }) {
  const latest = news && news[0] > 0 && NEWS[news[1].event] ? `${clock(news[0])} ${NEWS[news[1].event]}` : "";
  const hasGivenUp = over && !arrived && news?.[1].event !== "route-ended";
  return `${clock(second)} · RAM ${bytes(ram_bytes)} · reroutes ${reroutes}
Guidance: ${count(reads)} reads, ${milliseconds(modelled_ms)} modelled
${hasGivenUp ? "The simulation ended without an arrival." : latest}`;
}

export class Player {
  /** @type {Moment | null} */
  moment = null;
  /** @type {Moment["route"]} The latest route of the drive. */
  route = null;
  /** @type {LonLat[]} */
  trail = [];
  #screen = find("#screen", HTMLCanvasElement);
  #slider = input("position");
  #id = Math.floor(Math.random() * 2 ** 32);
  /** @type {Script | null} */
  #script = null;
  /** @type {number | null} The second to go to, until it has been reached. */
  #goal = null;
  #insists = false;
  #isPlaying = false;
  #isWorking = false;

  /** @param {Audience} audience */
  constructor(audience) {
    this.audience = audience;
    button("play").addEventListener("click", () => {
      this.#setPlaying(!this.#isPlaying);
      this.#insists = true;
      if (this.#isPlaying && this.moment?.over) this.#goal = 0;
      this.#work();
    });
    this.#slider.addEventListener("input", () => {
      this.#insists = true;
      this.seek(this.#slider.value === this.#slider.max ? END : this.#slider.valueAsNumber);
    });
  }

  /** @returns {boolean} Whether the traveller has left the start. */
  get hasStarted() {
    return (this.moment?.second ?? 0) > 0;
  }

  /**
   * Starts afresh, unless the script is the one that is loaded.
   * @param {Script | null} script
   * @param {Device} device
   * @param {number} second
   */
  load(script, { width, height, round }, second) {
    part("bezel").classList.toggle("round", round);
    part("unit").style.setProperty("--screen-width", `${width}px`);
    if (this.#screen.width !== width || this.#screen.height !== height) Object.assign(this.#screen, { width, height });
    if (isSame(script, this.#script)) return;
    [this.#script, this.moment, this.route, this.trail] = [script, null, null, []];
    button("play").disabled = this.#slider.disabled = !script;
    this.#slider.value = "0";
    write("#log", "");
    this.seek(second);
    this.audience.onFrame(false);
  }

  /** @param {number} second */
  seek(second) {
    this.#setPlaying(false);
    this.#goal = second;
    this.#work();
  }

  /** @param {boolean} isPlaying */
  #setPlaying(isPlaying) {
    this.#isPlaying = isPlaying;
    write("#play", isPlaying ? "Pause" : this.#script?.course ? "Ride" : "Drive");
  }

  /** Fetches one frame after another, for as long as there is a reason to. */
  async #work() {
    if (this.#isWorking) return;
    this.#isWorking = true;
    busy(this, true);
    let [before, owed] = [performance.now(), 1];
    while (this.#script && (this.#goal !== null || this.#isPlaying)) {
      const now = performance.now();
      // A tab that was hidden, or a server that is behind, does not make the drive jump ahead.
      owed += (Math.min(now - before, 500) / 1000) * Number(select("pace").value);
      before = now;
      const beat = new Promise((resolve) => setTimeout(resolve, FRAME_MS));
      if (this.#goal !== null || owed >= 1) await this.#show(this.#script, this.#goal ?? (this.moment?.second ?? 0) + Math.floor(owed));
      owed %= 1;
      if (this.#goal === null && this.#isPlaying) await beat;
    }
    this.#isWorking = false;
    if (this.moment) this.audience.onRest(this.moment.second);
    busy(this, this.#isWorking);
  }

  /**
   * @param {Script} script
   * @param {number} second The server may stop short of it.
   */
  async #show(script, second) {
    const known = this.moment && { run: this.moment.run, second: this.moment.second };
    try {
      const body = new Uint8Array(await (await ask("frame", { ...script, player: this.#id, second, known })).arrayBuffer());
      const end = body.indexOf(10);
      const picture = await createImageBitmap(new Blob([body.subarray(end + 1)]));
      if (script === this.#script) {
        pen(this.#screen).drawImage(picture, 0, 0);
        this.#take(JSON.parse(new TextDecoder().decode(body.subarray(0, end))), second);
      }
      picture.close();
    } catch (error) {
      if (script !== this.#script) return;
      this.#goal = null;
      this.#setPlaying(false);
      this.audience.onError(error);
    }
  }

  /**
   * @param {Moment} moment
   * @param {number} second The one that was asked for.
   */
  #take(moment, second) {
    if (moment.run !== this.moment?.run) this.trail = [];
    for (const corner of moment.trail) this.trail.push(corner);
    [this.moment, this.route] = [moment, moment.route ?? this.route];
    if (this.#goal === second && (moment.second >= second || moment.over)) this.#goal = null;
    if (this.#goal === null) {
      Object.assign(this.#slider, { max: moment.last_second, valueAsNumber: moment.second, ariaValueText: clock(moment.second) });
      if (moment.over) this.#setPlaying(false);
    }
    write("#log", log(moment));
    this.audience.onFrame(this.#insists);
    if (this.#goal === null) this.#insists = false;
  }
}
