// Alternatives, and choosing among them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { build, downloaded, hashOf, instructions, pixelsOf, route, settle, texts, withPage, wording } from "./support.js";

const way = (id, nodes, name) =>
  `<way id="${id}">${nodes.map((node) => `<nd ref="${node}"/>`).join("")}<tag k="highway" v="primary"/><tag k="name" v="${name}"/></way>`;

test("an alternative is drawn and named, and once it is clicked it is listed, exported, driven and kept in the address", () => {
  const map = build("fork", `<node id="1" lat="10" lon="10"/><node id="2" lat="10.002" lon="10"/>
    <node id="3" lat="10.012" lon="9.997"/><node id="4" lat="10.012" lon="10.005"/>
    <node id="5" lat="10.022" lon="10"/><node id="6" lat="10.024" lon="10"/>
    ${way(1, [1, 2], "Start")}${way(2, [2, 3], "West Lane")}${way(3, [3, 5], "West Road")}
    ${way(4, [2, 4], "East Lane")}${way(5, [4, 5], "East Road")}${way(6, [5, 6], "End")}`);
  const ends = "#10,10/10.024,10";
  return withPage(map, ends, async (page) => {
    const expected = route(map, ends, "json", "--alternatives", "2");
    await page.selectOption("#alternatives", "2");
    await settle(page);
    assert.match((await texts(page, "#choices .named > span")).join(), /^Best route,via East (Lane|Road)$/);
    assert.match((await texts(page, "#notices li")).join(), /Only 1 of 2 alternatives/);
    assert.deepEqual(await instructions(page), wording(expected));

    const other = await pixelsOf(page, [163, 154, 124]);
    await page.mouse.click(...other[other.length >> 2]);
    assert.match(await hashOf(page), /&alternatives=2&choice=1/);
    await page.reload();
    await settle(page);
    assert.deepEqual(await instructions(page), wording(expected.alternatives[0]));
    const gpx = String(await downloaded(page, "#gpx"));
    assert.ok(gpx.includes('lon="10.005"') && !gpx.includes('lon="9.997"'));

    const half = String(Math.round(expected.alternatives[0].duration_s / 2));
    await page.locator("#position").fill(half);
    await settle(page);
    // During a drive the map shows the device's own route, and no other.
    const middle = (pixels) => pixels.reduce((sum, [x]) => sum + x, 0) / pixels.length;
    assert.ok(Math.abs(middle(await pixelsOf(page)) - middle(other)) < 40);
    assert.match(await page.textContent("#log"), /^1:\d\d .* reroutes 0/);
    await page.locator("#choices input").first().check();
    await settle(page);
    assert.deepEqual(await instructions(page), wording(expected));
  });
});
