// Addresses and words, which need no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { readAddress, writeAddress } from "../src/address.js";
import { initialState } from "../src/state.js";
import { clock, distance, isolated, withNames } from "../src/words.js";

const map = {
  profiles: ["car", "bike"],
  methods: ["auto", "ch", "alt"].map((name) => ({ name, available: name !== "alt" })),
  avoidable: ["toll", "ferry"],
  kinds: ["water", "bike shop"],
  devices: [{ name: "Bike computer", ram_bytes: 65536, mapped: false }, { name: "A&B unit", ram_bytes: 48 * 1024, mapped: true }],
};
const stop = (lat, lon, name = "") => ({ at: [lon, lat], name });

test("the first release's addresses mean what they did, and are written as they were", () => {
  for (const [hash, stops] of [
    ["#", [null, null]],
    ["#41.15,-8.61", [stop(41.15, -8.61), null]],
    ["#41.15,-8.61/-40,170", [stop(41.15, -8.61), stop(-40, 170)]],
    ["#/0,10", [null, stop(0, 10)]],
  ]) {
    assert.deepEqual(readAddress(hash, map), { state: { ...initialState(map), stops }, faults: [] });
    assert.equal(writeAddress({ ...initialState(map), stops }, map), hash);
  }
});

test("every part of the state survives the address", () => {
  const state = {
    mode: "loop", stops: [stop(1.5, -2, "A/B & C=%"), stop(0.0000001, 180), stop(-3, 4, "東京")], profile: "bike", device: 1, ram: 50_000,
    storage: "sd", method: "ch", rival: "auto", avoid: ["toll", "ferry"], closures: [[1, 2], [-3.1234567, 4]], depart: "2026-03-02T08:15",
    turns: "left", unproven: true, units: "imperial", alternatives: 3, choice: 2, length: 16_093, seed: 0, heading: 0,
    course: { id: "00ff", name: "my ride #1.gpx", data: "a-_b" }, reverse: true, text: "rua 1 & 2", kind: "bike shop", near: [5, 6],
    along: true, thorough: true, bare: true, mishaps: ["lost-fixes"], second: 77, camera: { zoom: 12.25, at: [7, 8] },
  };
  for (const [key, usual] of Object.entries({ ...initialState(map), storage: "mmap" })) assert.notDeepEqual(state[key], usual, key);
  assert.deepEqual(readAddress(new URL(writeAddress(state, map), "http://localhost").hash, map), { state, faults: [] });
});

test("a length or a course in an address chooses the kind of trip, unless the address names another", () => {
  const modes = ["#1,2&round-trip=25mi", "#course=00ff", "#1,2&round-trip=5km&mode=route"].map((hash) => readAddress(hash, map).state.mode);
  assert.deepEqual(modes, ["loop", "course", "route"]);
  for (const patch of [{ length: 5000 }, { course: { id: "1", name: "", data: "" } }, { mode: "loop" }]) {
    const state = { ...initialState(map), ...patch };
    assert.deepEqual(readAddress(writeAddress(state, map), map).state, state);
  }
  assert.equal(readAddress("#1,2&round-trip=40", map).faults.length, 1);
});

test("what an address gets wrong is left out and reported, and the rest is used", () => {
  for (const part of [
    "profile=boat", "method=alt", "device=7", "ram=1GiB", "ram=-1", "avoid=toll,hills", "close=1,2/x", "depart=2026-02-30T08:00",
    "depart=2026-03-02T08:15Z", "seed2", "heading=360", "map=3", "colour=red", "%E0%A4=1", "__proto__=1",
  ]) {
    const { state, faults } = readAddress(`#1,2/3,4&${part}&seed=9`, map);
    assert.deepEqual(state, { ...initialState(map), stops: [stop(1, 2), stop(3, 4)], seed: 9 }, part);
    assert.equal(faults.length, 1, part);
  }
  const { state, faults } = readAddress("#91,0/3,%204", map);
  assert.deepEqual([state.stops, faults.length], [[null, stop(3, 4)], 1]);
});

test("a name cannot reach out of its isolation", () => {
  assert.equal(isolated("a\u2069\u202eb\u2029c"), "\u2068ab c\u2069");
  assert.equal(withNames("Turn onto ש (1.2)", ["ש", "1.2", undefined, ""]), "Turn onto \u2068ש\u2069 (1.2)");
});

test("clocks show hours, and distances change their unit after rounding", () => {
  assert.deepEqual([0, 3599, 3600, 131_758].map(clock), ["0:00", "59:59", "1:00:00", "36:35:58"]);
  assert.deepEqual([999.4, 999.5].map((metres) => distance(metres, "metric")), ["999 m", "1.0 km"]);
});
