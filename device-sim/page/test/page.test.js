// Drives the page in headless Chromium, against a server of its own.
// CAIRNWAY names the binary and CHROMIUM the browser, if they are not in the usual places.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const binary = process.env.CAIRNWAY ?? fileURLToPath(new URL("../../../target/debug/cairnway", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "cairnway-page-"));
const servers = [];
let browser;

const cairnway = (...words) => execFileSync(binary, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });

before(async () => {
  const onPath = process.env.PATH.split(delimiter).flatMap((place) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(place, name)),
  );
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });
  cairnway("demo", "-o", "helsinki.cwm");
});

after(async () => {
  await browser?.close();
  servers.forEach((server) => server.kill());
  rmSync(folder, { recursive: true });
});

/** Runs `visit` on the page for `map`. Any error, and any request to another host, fails it. */
async function withPage(map, hash, visit) {
  const server = spawn(binary, ["view", map, "--port", "0"], { cwd: folder, stdio: ["ignore", "pipe", "inherit"] });
  servers.push(server);
  const [address] = String(await once(server.stdout, "data")).match(/http:\S+/);
  const page = await browser.newPage({ viewport: { width: 1324, height: 800 }, reducedMotion: "reduce" });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url().includes(address) || faults.push(request.url()));
  await page.goto(address + hash);
  await settle(page);
  await visit(page);
  assert.deepEqual(faults, []);
  await page.close();
}

const settle = (page) => page.waitForSelector("body[aria-busy=false]");
const instructions = (page) => page.locator("#instructions span").allTextContents();

/** The page's coordinates of each pixel of the first map that has the route's colour. */
function routePixels(page) {
  return page.locator(".pane > canvas").first().evaluate((canvas) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const pixels = [];
    for (let i = 0; i < data.length / 4; i++) {
      const isRoute = data[4 * i] === 255 && data[4 * i + 1] === 209 && data[4 * i + 2] === 102;
      if (isRoute) pixels.push([canvas.getBoundingClientRect().x + (i % width), Math.floor(i / width)]);
    }
    return pixels;
  });
}

test("two clicks show the route that the command line finds", () =>
  withPage("helsinki.cwm", "", async (page) => {
    assert.deepEqual(await routePixels(page), []);
    const clicks = [[760, 640], [974, 220]];
    for (const click of clicks) await page.mouse.click(...click);
    await page.waitForSelector("#instructions li");
    await settle(page);

    const [from, to] = new URL(page.url()).hash.slice(1).split("/");
    const words = ["route", "helsinki.cwm", "--from", from, "--to", to, "--storage", "sd", "--format"];
    const expected = JSON.parse(cairnway(...words, "json"));
    assert.ok(expected.distance_m > 1000);
    assert.deepEqual(await instructions(page), expected.instructions.map(({ text }) => text));
    assert.equal(await page.textContent("#distance"), `${(expected.distance_m / 1000).toFixed(1)} km`);
    assert.equal(await page.textContent(".card .scans"), String(expected.stats.scans));
    assert.equal(await page.textContent(".card .verdict"), "proven best");
    const pixels = await routePixels(page);
    for (const [x, y] of clicks) assert.ok(pixels.some((it) => Math.hypot(it[0] - x, it[1] - y) < 50));

    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#gpx")]);
    assert.equal(readFileSync(await download.path(), "utf8"), cairnway(...words, "gpx"));
  }));

const ACROSS = "#60.1652,24.9378/60.1784,24.9505";

test("closing a road on the route changes it, and opening the road brings it back", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    const [open, pixels] = [await instructions(page), await routePixels(page)];
    // Near the start the route is on an undivided street, so a click cannot hit another carriageway.
    const spot = pixels[Math.floor(pixels.length * 0.92)];
    await page.click("#close");
    for (const isSame of [false, true]) {
      await Promise.all([page.waitForResponse("**/api/route"), page.mouse.click(...spot)]);
      await settle(page);
      assert.equal(String(await instructions(page)) === String(open), isSame);
      assert.ok((await instructions(page)).length > 2);
    }
  }));

test("a toll that cannot be avoided is a warning, and so is a route that is not proven", async () => {
  const verdict = (page) => page.locator(".verdict").first().evaluate((it) => [it.textContent, getComputedStyle(it).color]);
  const [green, amber] = ["rgb(69, 224, 192)", "rgb(255, 169, 77)"];
  writeFileSync(
    join(folder, "bridge.osm"),
    `<osm version="0.6"><node id="1" lat="10" lon="10"/><node id="2" lat="10.018" lon="10"/>
     <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="toll" v="yes"/></way></osm>`,
  );
  cairnway("build", "bridge.osm", "-o", "bridge.cwm");
  await withPage("bridge.cwm", "#10,10/10.018,10", async (page) => {
    assert.deepEqual(await verdict(page), ["proven best", green]);
    assert.ok(await page.locator(".caveat").first().isHidden());
    await page.getByLabel("toll").check();
    await settle(page);
    assert.deepEqual(await verdict(page), ["cannot avoid", amber]);
    assert.match(await page.textContent(".caveat"), /no sensible way without them. It follows them for 2.0 km.$/);
  });
  await withPage("helsinki.cwm", ACROSS, async (page) => {
    await page.selectOption("#method", "weighted-astar");
    await settle(page);
    assert.equal((await verdict(page))[1], amber);
    assert.equal(await page.textContent(".caveat"), "The route is not proven to be the best.");
  });
});

test("two methods stand side by side, and one that lacks the RAM says so", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    await page.selectOption("#profile", "foot");
    await page.selectOption("#rival", "dijkstra");
    await page.locator("#ram").fill("15");
    await settle(page);
    assert.deepEqual(await page.locator(".verdict").allTextContents(), ["proven best", "out of memory"]);
    await page.locator("#ram").fill("22");
    await settle(page);
    assert.deepEqual(await page.locator(".verdict").allTextContents(), ["proven best", "proven best"]);
    const [quick, plain] = (await page.locator(".scans").allTextContents()).map((it) => Number(it.replace(",", "")));
    assert.ok(plain > 3 * quick, `${plain} and ${quick}`);
  }));

test("the drive plays on the device's screen", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    const screen = () => page.locator("#screen").evaluate((canvas) => canvas.toDataURL());
    await page.waitForSelector("#log:has-text('0:00')");
    const first = await screen();
    await page.selectOption("#pace", "24");
    await page.click("#play");
    await page.locator("#log", { hasText: /^0:[2-5]/ }).waitFor();
    assert.notEqual(await screen(), first);
  }));

test("the elevation profile shows the route's ascent, and its mark moves with the rider", async () => {
  // The ground rises by 5 m with each row to the north, which is 5.4%.
  const tile = Buffer.alloc(2 * 1201 * 1201);
  for (let post = 0; post < 1201 * 1201; post++) tile.writeInt16BE(5 * (1200 - Math.floor(post / 1201)), 2 * post);
  writeFileSync(join(folder, "N10E010.hgt"), tile);
  writeFileSync(
    join(folder, "hill.osm"),
    `<osm version="0.6"><node id="1" lat="10.01" lon="10.5"/><node id="2" lat="10.02" lon="10.5"/>
     <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>`,
  );
  cairnway("build", "hill.osm", "-o", "hill.cwm", "--elevation", "N10E010.hgt");
  await withPage("hill.cwm", "#10.01,10.5/10.02,10.5", async (page) => {
    const mark = () => page.locator("#hills circle").evaluate((it) => [it.cx.baseVal.value, it.cy.baseVal.value]);
    assert.deepEqual(await page.locator("#ascent, #altitude, #range").allTextContents(), ["↑ 60 m  ↓ 0 m", "at 60 m", "60 m to 120 m"]);
    const start = await mark();
    await page.waitForSelector("#log:has-text('0:00')");
    await page.locator("#position").fill(await page.getAttribute("#position", "max"));
    await page.locator("#altitude", { hasText: /^at 1[12]\d m/ }).waitFor();
    const end = await mark();
    assert.ok(end[0] > start[0] + 250 && end[1] < start[1] - 50, `${start} and ${end}`);
  });
  await withPage("helsinki.cwm", ACROSS, async (page) => assert.ok(await page.locator("#hills").isHidden()));
});

test("a street name that looks like markup stays text, on a map across longitude 180", () => {
  writeFileSync(
    join(folder, "names.osm"),
    `<osm version="0.6"><node id="1" lat="10" lon="179.999"/><node id="2" lat="10.001" lon="-179.999"/>
     <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/>
     <tag k="name" v="&lt;img src=x onerror=alert(1)&gt;"/></way></osm>`,
  );
  cairnway("build", "names.osm", "-o", "names.cwm");
  return withPage("names.cwm", "#10,179.999/10.001,-179.999", async (page) => {
    assert.equal((await instructions(page))[0], "Head northeast on <img src=x onerror=alert(1)>");
    assert.equal(await page.locator("#instructions img").count(), 0);
    assert.ok((await routePixels(page)).length > 100);
  });
});
