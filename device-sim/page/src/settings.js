// The form that says how to route.

import { bytes, element, find, write } from "./dom.js";

/** @import { Device, MapInfo, Query } from "./api.js" */

/** @type {(id: string) => HTMLSelectElement} */
const select = (id) => find(`#${id}`, HTMLSelectElement);

export class Settings {
  #slider = find("#ram", HTMLInputElement);
  /** Kept apart from the slider, since a device's need not be a power of two. */
  #ramBytes = 0;

  /**
   * @param {MapInfo} map
   * @param {() => void} onChange
   */
  constructor(map, onChange) {
    this.map = map;
    select("device").append(...map.devices.map(({ name }) => new Option(name)));
    select("profile").append(...map.profiles.map((name) => new Option(name, name)));
    for (const { name, summary, available } of map.methods) {
      const title = available ? summary : `Build the map with --methods ${name}`;
      for (const id of ["method", "rival"]) {
        select(id).append(Object.assign(new Option(name), { disabled: !available, title }));
      }
    }
    for (const value of map.avoidable) {
      const box = Object.assign(element("input"), { type: "checkbox", value });
      find("#avoid", HTMLElement).append(Object.assign(element("label", box, value), { className: "chip" }));
    }
    this.#takeDevice();
    select("device").addEventListener("input", () => this.#takeDevice());
    this.#slider.addEventListener("input", () => this.#setRam(2 ** this.#slider.valueAsNumber));
    find("#settings", HTMLElement).addEventListener("input", onChange);
    select("units").addEventListener("input", onChange);
  }

  /** @returns {Device} */
  get device() {
    return this.map.devices[select("device").selectedIndex];
  }

  /** @returns {string[]} One method, or the two to compare. */
  get methods() {
    return [select("method").value, select("rival").value].filter(Boolean);
  }

  /** @returns {Omit<Query, "from" | "to" | "closed" | "method">} */
  get choices() {
    const boxes = [...find("#avoid", HTMLElement).querySelectorAll("input")];
    return {
      profile: select("profile").value,
      device: select("device").selectedIndex,
      ram_bytes: this.#ramBytes,
      mapped: select("storage").value === "mmap",
      avoid: boxes.filter((box) => box.checked).map((box) => box.value),
      units: select("units").value,
    };
  }

  #takeDevice() {
    select("storage").value = this.device.mapped ? "mmap" : "sd";
    this.#setRam(this.device.ram_bytes);
  }

  /** @param {number} size */
  #setRam(size) {
    this.#ramBytes = size;
    this.#slider.valueAsNumber = Math.log2(size);
    this.#slider.ariaValueText = bytes(size);
    write("#budget", bytes(size));
  }
}
