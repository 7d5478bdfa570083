// What the tests in the browser share.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before } from "node:test";
import { binary, launchBrowser, launchServer, settle } from "../launch.js";

export { settle };
export const ACROSS = "#60.1652,24.9378/60.1784,24.9505";
export const folder = mkdtempSync(join(tmpdir(), "cairnway-page-"));
let browser;

export const cairnway = (...words) => execFileSync(binary, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });

/** What the command line says of the route in `hash`, in `format`. */
export function route(map, hash, format, ...flags) {
  const stops = hash.slice(1).split("&")[0].split("/");
  const places = stops.flatMap((stop, index) => [index === 0 ? "--from" : index < stops.length - 1 ? "--via" : "--to", stop]);
  const output = cairnway("route", map, ...places, "--storage", "sd", "--format", format, ...flags);
  return format === "json" ? JSON.parse(output) : output;
}

/** Builds `name`.cwm of these OSM elements. */
export function build(name, elements, ...flags) {
  writeFileSync(join(folder, `${name}.osm`), `<osm version="0.6">${elements}</osm>`);
  cairnway("build", `${name}.osm`, "-o", `${name}.cwm`, ...flags);
  return `${name}.cwm`;
}

before(async () => {
  browser = await launchBrowser();
  cairnway("demo", "-o", "helsinki.cwm");
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Runs `visit` on the page for `map`, from a new server. Any error, and any request to another host, fails it. */
export async function withPage(map, hash, visit, { size = [1400, 800], refusals = 0 } = {}) {
  const { server, address } = await launchServer(join(folder, map));
  const page = await browser.newPage({ viewport: { width: size[0], height: size[1] }, reducedMotion: "reduce" });
  const [faults, refused] = [[], []];
  page.on("pageerror", (error) => faults.push(error));
  page.on("console", (it) => it.type() === "error" && (/status of 4/.test(it.text()) ? refused : faults).push(it.text()));
  page.on("request", (request) => request.url().includes(address) || faults.push(request.url()));
  try {
    await page.goto(address + hash);
    await settle(page);
    await visit(page);
    assert.deepEqual(faults, []);
    assert.equal(refused.length, refusals, String(refused));
  } finally {
    await page.close();
    server.kill();
  }
}

/** Text without the invisible characters that isolate names. */
export const visible = (text) => text.replace(/[\u200e\u2068\u2069]/g, "");
export const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map(visible);
export const instructions = async (page) => (await page.locator("#instructions .words").evaluateAll((all) => all.map((it) => it.title))).map(visible);
export const wording = (found) => found.instructions.map(({ text }) => visible(text));

/** The address, once it has caught up with the camera. */
export async function hashOf(page) {
  await settle(page);
  await page.waitForTimeout(300);
  return page.evaluate(() => location.hash);
}

/** Runs `move`, which changes the address, and waits for the page to follow. */
export async function navigate(page, move, argument) {
  await page.evaluate(() => void (window.moved = new Promise((resolve) => addEventListener("hashchange", () => resolve(), { once: true }))));
  await page.evaluate(move, argument);
  await page.evaluate(() => window.moved);
  await settle(page);
}

export const edit = (page, hash) => navigate(page, (hash) => void (location.hash = hash), hash);

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return readFileSync(await download.path());
}

/** The page's coordinates of each pixel of the first map that has a colour, which is the route's by default. */
export function pixelsOf(page, colour = [255, 209, 102]) {
  return page.locator(".view canvas").first().evaluate((canvas, [red, green, blue]) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const [pixels, { x, y }] = [[], canvas.getBoundingClientRect()];
    for (let i = 0; i < data.length / 4; i++) {
      if (data[4 * i] === red && data[4 * i + 1] === green && data[4 * i + 2] === blue) pixels.push([x + (i % width), y + Math.floor(i / width)]);
    }
    return pixels;
  }, colour);
}

/** Pulls the player's slider to its end. */
export async function skipToEnd(page) {
  await page.locator("#position").fill(await page.getAttribute("#position", "max"));
  await settle(page);
}
