// The controls that each stand for one part of the state.

import { button, element, input, inputsIn, part, select, write } from "./dom.js";
import { deviceState } from "./state.js";
import { MILE, bytes, isolated, several } from "./words.js";

/** @import { MapInfo } from "./api.js" */
/** @import { State, Store } from "./state.js" */

/** The menus whose id and value are those of a part of the state. */
const MENUS = /** @type {const} */ (["profile", "storage", "method", "rival", "turns", "units"]);
const GROUPS = /** @type {const} */ (["avoid", "mishaps"]);

/** @type {(state: State) => number} */
const metresInUnit = ({ units }) => (units === "imperial" ? MILE : 1000);

/** @param {MapInfo} map */
function offer(map) {
  select("device").append(...map.devices.map(({ name }) => new Option(isolated(name))));
  select("profile").append(...map.profiles.map((name) => new Option(isolated(name), name)));
  for (const { name, summary, available } of map.methods) {
    const title = available ? summary : `Build the map with --methods ${name}`;
    for (const id of ["method", "rival"]) select(id).append(Object.assign(new Option(name), { disabled: !available, title }));
  }
  for (const value of map.avoidable) {
    part("avoid").append(element("label.chip", Object.assign(element("input"), { type: "checkbox", value }), value));
  }
}

/**
 * @param {Store} store
 * @param {MapInfo} map
 */
function listen(store, map) {
  /** @type {(id: string, event: string, patch: () => Partial<State>, manner?: object) => void} */
  const on = (id, event, patch, manner) =>
    part(id).addEventListener(event, ({ target }) => {
      if (!(target instanceof HTMLInputElement) || target.reportValidity()) store.change(patch(), manner);
    });
  /** @type {(id: string) => string[]} */
  const ticked = (id) => inputsIn(id).filter((box) => box.checked).map((box) => box.value);
  for (const id of MENUS) on(id, "change", () => ({ [id]: select(id).value }));
  for (const id of GROUPS) on(id, "change", () => ({ [id]: ticked(id) }));
  on("modes", "change", () => ({ mode: ticked("modes")[0] }), { reveals: true });
  on("device", "change", () => deviceState(map, select("device").selectedIndex));
  on("ram", "input", () => ({ ram: 2 ** input("ram").valueAsNumber }), { gesture: "ram" });
  on("depart", "change", () => ({ depart: input("depart").value }), { gesture: "depart" });
  on("unproven", "change", () => ({ unproven: input("unproven").checked }));
  on("work", "click", () => ({ bare: !store.state.bare }));
  on("open-all", "click", () => ({ closures: [] }));
  on("alternatives", "change", () => ({ alternatives: Number(select("alternatives").value) }), { reveals: true });
  const length = () => Math.max(100, Math.round(input("length").valueAsNumber * metresInUnit(store.state)));
  on("length", "change", () => ({ length: length() }), { reveals: true });
  on("heading", "change", () => ({ heading: input("heading").value ? input("heading").valueAsNumber : null }), { reveals: true });
  on("seed", "change", () => ({ seed: input("seed").valueAsNumber }), { reveals: true });
  on("another", "click", () => ({ seed: (store.state.seed + 1) % 2 ** 32 }), { reveals: true });
}

/**
 * Sets a field, unless that would disturb somebody who is typing in it.
 * @param {string} id
 * @param {string | number | null} value
 */
function fill(id, value) {
  const [field, text] = [input(id), String(value ?? "")];
  if (field.dataset.shown !== text && field.value !== text) field.value = text;
  field.dataset.shown = text;
}

/** @param {State} state */
function show(state) {
  for (const id of MENUS) select(id).value = state[id];
  for (const id of GROUPS) for (const box of inputsIn(id)) box.checked = state[id].includes(box.value);
  for (const box of inputsIn("modes")) box.checked = box.value === state.mode;
  for (const it of document.querySelectorAll("[data-modes]")) {
    it.toggleAttribute("hidden", !it.getAttribute("data-modes")?.includes(state.mode));
  }
  select("device").selectedIndex = state.device;
  select("alternatives").value = String(state.alternatives);
  select("method").disabled = select("rival").disabled = state.mode !== "route";
  // A device's RAM need not be a power of two, so the slider only comes near it.
  Object.assign(input("ram"), { valueAsNumber: Math.log2(state.ram), ariaValueText: bytes(state.ram) });
  write("#budget", bytes(state.ram));
  input("unproven").checked = state.unproven;
  button("work").ariaPressed = String(!state.bare);
  button("open-all").disabled = state.closures.length === 0;
  fill("depart", state.depart);
  fill("length", Number((state.length / metresInUnit(state)).toFixed(2)));
  fill("heading", state.heading);
  fill("seed", state.seed);
  input("length").max = String(Math.floor(2_000_000 / metresInUnit(state)));
  write("#length-unit", state.units === "imperial" ? "mi" : "km");
  const inForce = [
    state.avoid.length > 0 && `avoid ${state.avoid.join(", ")}`,
    state.closures.length > 0 && several(state.closures.length, "closure"),
    state.depart.replace("T", " "),
    state.turns && "turn costs",
    state.unproven && "unproven allowed",
  ];
  write("#in-force", inForce.filter(Boolean).join(" · "));
}

/**
 * @param {Store} store
 * @param {MapInfo} map
 */
export function bindSettings(store, map) {
  offer(map);
  listen(store, map);
  store.listen(() => show(store.state));
}
