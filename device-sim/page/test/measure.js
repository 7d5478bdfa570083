// Measures how quickly the page opens a map, and how smoothly it moves: `npm run measure -- MAP FROM/TO`.
// It zooms in on the start, one level at a time, and then skips to the end of the drive.

import { readFileSync } from "node:fs";
import { launchBrowser, launchServer, settle } from "./launch.js";

const [map, trip] = process.argv.slice(2);
const timed = async (job) => {
  const start = performance.now();
  await job();
  return Math.round(performance.now() - start);
};

/** Pans for 60 frames. Gives the median and the longest time between two, in milliseconds. */
async function pan() {
  const [canvas, times] = [document.querySelector(".view canvas"), []];
  for (let frame = 0; frame <= 60; frame++) {
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key: frame % 8 < 4 ? "ArrowLeft" : "ArrowRight" }));
    times.push(await new Promise(requestAnimationFrame));
  }
  const gaps = times.slice(1).map((time, index) => Math.round(time - times[index])).sort((a, b) => a - b);
  return { "median frame ms": gaps[30], "longest frame ms": gaps[59] };
}

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1400, height: 800 }, reducedMotion: "reduce" });
const started = performance.now();
const { server, address } = await launchServer(map);
try {
  let tiles = [];
  page.on("requestfinished", (request) => /api\/(roads|overview)\//.test(request.url()) && tiles.push(request));
  const go = async (hash) => {
    await page.goto(`${address}#${hash}`);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await settle(page);
  };
  await go("");
  console.log(`From starting the server to the whole map: ${Math.round(performance.now() - started)} ms`);
  console.log(`The route, its view and the first screen: ${await timed(() => go(trip))} ms`);
  const rows = {};
  for (const zoom of [6, 8, 10, 12, 13, 16]) {
    tiles = [];
    const view = await timed(() => go(`${trip}&map=${zoom}/${trip.split("/")[0]}`));
    const sizes = await Promise.all(tiles.map(async (it) => Number((await it.response()).headers()["content-length"])));
    const slowest = Math.round(Math.max(...tiles.map((it) => it.timing().responseEnd)));
    rows[`zoom ${zoom}`] = { "view ms": view, "largest tile KiB": Math.round(Math.max(...sizes) / 1024), "slowest tile ms": slowest, ...(await page.evaluate(pan)) };
    await settle(page);
  }
  console.table(rows);
  await go(trip);
  const end = await timed(async () => {
    await page.locator("#position").fill(await page.getAttribute("#position", "max"));
    await settle(page);
  });
  console.log(`To the end of the drive: ${end} ms\n${await page.textContent("#log")}`);
  if (process.platform === "linux") console.log(readFileSync(`/proc/${server.pid}/status`, "utf8").match(/^Rss(Anon|File).*/gm).join("\n"));
} finally {
  server.kill();
  await browser.close();
}
