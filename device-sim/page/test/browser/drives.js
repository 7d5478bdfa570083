// The player, and the elevation profile that follows it.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ACROSS, build, downloaded, folder, settle, skipToEnd, texts, withPage } from "./support.js";

test("the drive plays on the device's screen, and can be wound back", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    const screen = () => page.locator("#screen").evaluate((canvas) => canvas.toDataURL());
    const first = await screen();
    assert.ok(await page.locator("#hills").isHidden());
    await page.selectOption("#pace", "24");
    await page.click("#play");
    await page.locator("#log", { hasText: /^0:[2-5]/ }).waitFor();
    assert.notEqual(await screen(), first);
    assert.match(await page.textContent("#dashboard"), /^\d+ m\w/);
    await page.selectOption("#pace", "1200");
    await settle(page);
    assert.match(await page.textContent("#log"), /arrived$/);
    assert.equal(await page.textContent("#play"), "Drive");
    await page.locator("#position").fill("0");
    await settle(page);
    assert.equal(await screen(), first);
  }));

test("a journey of over six hours reaches its end, and the clock shows hours", () => {
  const map = build("far", `<node id="1" lat="40" lon="0"/><node id="2" lat="40.3" lon="0"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="footway"/></way>`, "--profiles", "foot");
  return withPage(map, "#40,0/40.3,0", async (page) => {
    await skipToEnd(page);
    assert.match(await page.textContent("#log"), /^[67]:\d\d:\d\d · [^]* arrived$/);
  });
});

test("the elevation profile shows the route's ascent, its mark moves with the rider, and the GPX has heights", () => {
  // The ground rises by 5 m with each row to the north, which is 5.4%.
  const tile = Buffer.alloc(2 * 1201 * 1201);
  for (let post = 0; post < 1201 * 1201; post++) tile.writeInt16BE(5 * (1200 - Math.floor(post / 1201)), 2 * post);
  writeFileSync(join(folder, "N10E010.hgt"), tile);
  const map = build("hill", `<node id="1" lat="10.01" lon="10.5"/><node id="2" lat="10.02" lon="10.5"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>`, "--elevation", "N10E010.hgt");
  return withPage(map, "#10.01,10.5/10.02,10.5", async (page) => {
    const mark = () => page.locator("#hills circle").evaluate((it) => [it.cx.baseVal.value, it.cy.baseVal.value]);
    assert.deepEqual(await texts(page, "#ascent, #altitude, #range"), ["↑ 60 m  ↓ 0 m", "at 60 m", "60 m to 120 m"]);
    assert.match(String(await downloaded(page, "#gpx")), /<ele>60<\/ele>[^]*<ele>120<\/ele>/);
    const start = await mark();
    await skipToEnd(page);
    assert.match(await page.textContent("#altitude"), /^at 1[12]\d m/);
    const end = await mark();
    assert.ok(end[0] > start[0] + 250 && end[1] < start[1] - 50, `${start} and ${end}`);
  });
});
