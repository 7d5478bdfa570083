// Courses that are dropped on the page, or chosen.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { ACROSS, build, cairnway, downloaded, folder, hashOf, instructions, pixelsOf, route, settle, skipToEnd, texts, withPage } from "./support.js";

const gpx = (points, more = "") =>
  `<gpx>${more}<trk><name>&lt;b&gt;Ride</name><trkseg>${points.map(([lon, lat, ele]) => `<trkpt lat="${lat}" lon="${lon}"><ele>${ele}</ele></trkpt>`).join("")}</trkseg></trk></gpx>`;

async function choose(page, name, content) {
  await page.setInputFiles("#file", { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
  await settle(page);
}

test("a dropped course is shown with its heights and ridden, and its address works on another server", async () => {
  const points = route("helsinki.cwm", ACROSS, "json", "--profile", "bike").geometry.map((point, index) => [...point, 10 + index / 2]);
  const file = gpx(points, `<wpt lat="${points[20][1]}" lon="${points[20][0]}"><name>Water</name></wpt>`);
  writeFileSync(join(folder, "ride.gpx"), file);
  const expected = JSON.parse(cairnway("course", "ride.gpx", "--map", "helsinki.cwm", "-o", "ride.cwc", "--json"));
  const look = async (page) => [await texts(page, "#course-name, #course-about, #distance, #ascent"), await instructions(page)];
  let [hash, shown] = [];
  await withPage("helsinki.cwm", "", async (page) => {
    const dataTransfer = await page.evaluateHandle((bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], "ride.gpx.gz"));
      return transfer;
    }, [...gzipSync(file)]);
    await page.dispatchEvent("main", "dragover", { dataTransfer });
    assert.ok(await page.locator("#drop").isVisible());
    await page.dispatchEvent("main", "drop", { dataTransfer });
    [hash, shown] = [await hashOf(page), await look(page)];
    assert.equal(shown[0][0], "<b>Ride");
    assert.match(shown[0][3], new RegExp(`^↑ ${Math.round(expected.ascent_m)} m`));
    assert.equal(shown[1].length, expected.instructions.length);
    assert.ok((await pixelsOf(page)).length > 500);
    assert.deepEqual(await downloaded(page, "#cwc"), readFileSync(join(folder, "ride.cwc")));
    assert.equal(await page.textContent("#play"), "Ride");
    await skipToEnd(page);
    assert.match(await page.textContent("#log"), /arrived$/);
    await page.click("#swap");
    await settle(page);
    assert.match(await page.textContent("#ascent"), new RegExp(`↓ ${Math.round(expected.ascent_m)} m$`));
  });
  await withPage("helsinki.cwm", hash, async (page) => {
    assert.deepEqual(await look(page), shown);
    await choose(page, "notes.txt", "hello");
    assert.match(await page.textContent("#hint"), /^notes.txt: this is not a kind of file that holds a course/);
    await choose(page, "huge.gpx", Buffer.alloc(2 ** 25 + 1));
    assert.match(await page.textContent("#hint"), /^huge.gpx: .* at most 32 MiB/);
    assert.deepEqual(await look(page), shown);
  }, { refusals: 1 });
});

test("a course that is too long for the address says so, there and where the address is opened", async () => {
  const map = build("stub", `<node id="1" lat="10" lon="10"/><node id="2" lat="10.001" lon="10"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>`);
  const noise = (seed) => (Math.sin(seed) * 43758.5453) % 1;
  const points = Array.from({ length: 9000 }, (_, i) => [11 + noise(i) / 300, 11 + i / 2000 + noise(i + 0.5) / 5000, 500 + noise(i + 0.2) * 40]);
  let hash;
  await withPage(map, "#mode=course", async (page) => {
    await choose(page, "long.gpx", gpx(points));
    hash = await hashOf(page);
    assert.ok(hash.length < 200, hash.length);
    assert.match((await texts(page, "#notices li")).join(), /too long for the address.*no part of it is on the map's roads/);
  });
  await withPage(map, hash, async (page) => assert.match(await page.textContent("#hint"), /Drop long.gpx on the page/), { refusals: 1 });
});
