// Routes and round trips, and what the page says about them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ACROSS, build, downloaded, edit, hashOf, instructions, pixelsOf, route, settle, skipToEnd, texts, withPage, wording } from "./support.js";

const [GREEN, AMBER] = ["rgb(69, 224, 192)", "rgb(255, 169, 77)"];
const verdict = (page) => page.locator(".verdict").first().evaluate((it) => [it.textContent, getComputedStyle(it).color]);

test("two clicks show the route that the command line finds, and a third offers a via point", () =>
  withPage("helsinki.cwm", "", async (page) => {
    assert.deepEqual(await pixelsOf(page), []);
    const clicks = [[610, 600], [810, 220]];
    for (const click of clicks) await page.mouse.click(...click);
    const hash = await hashOf(page);
    const expected = route("helsinki.cwm", hash, "json");
    assert.ok(expected.distance_m > 1000);
    assert.deepEqual(await instructions(page), wording(expected));
    assert.equal(await page.textContent("#distance"), `${(expected.distance_m / 1000).toFixed(1)} km`);
    assert.equal(await page.textContent(".card .scans"), String(expected.stats.scans));
    assert.equal(await page.textContent(".card .reads"), String(expected.stats.total_reads));
    assert.deepEqual(await verdict(page), ["proven best", GREEN]);
    const pixels = await pixelsOf(page);
    for (const [x, y] of clicks) assert.ok(pixels.some((it) => Math.hypot(it[0] - x, it[1] - y) < 100));
    assert.equal(String(await downloaded(page, "#gpx")), route("helsinki.cwm", hash, "gpx"));

    await page.mouse.click(850, 520);
    await page.getByRole("button", { name: "Via", exact: true }).click();
    const longer = route("helsinki.cwm", await hashOf(page), "json");
    assert.ok(longer.instructions.some(({ kind }) => kind === "via"));
    assert.deepEqual(await instructions(page), wording(longer));
  }));

test("closing a road on the route changes it, also after a reload, and opening the road brings it back", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    const [open, pixels] = [await instructions(page), await pixelsOf(page)];
    // Near the start the route is on an undivided street, so a click cannot hit another carriageway.
    const spot = pixels[Math.floor(pixels.length * 0.92)];
    const click = async (button) => {
      await Promise.all([page.waitForResponse("**/api/route"), page.mouse.click(...spot, { button })]);
      await hashOf(page);
      return instructions(page);
    };
    const closed = await click("right");
    assert.ok(closed.length > 2);
    assert.notDeepEqual(closed, open);
    await page.reload();
    await settle(page);
    assert.deepEqual(await instructions(page), closed);
    await page.click("#conditions summary");
    await page.click("#close");
    assert.deepEqual(await click("left"), open);
  }));

test("a toll that cannot be avoided is a warning, and so is a route that is not proven", async () => {
  const map = build("bridge", `<node id="1" lat="10" lon="10"/><node id="2" lat="10.018" lon="10"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="toll" v="yes"/></way>`);
  await withPage(map, "#10,10/10.018,10", async (page) => {
    assert.deepEqual(await verdict(page), ["proven best", GREEN]);
    assert.deepEqual(await texts(page, "#notices li"), []);
    await page.click("#conditions summary");
    await page.getByLabel("toll").check();
    await settle(page);
    assert.deepEqual(await verdict(page), ["cannot avoid", AMBER]);
    assert.match(await page.textContent("#hint"), /no sensible way without them. It follows them for 2.0 km.$/);
  });
  await withPage("helsinki.cwm", `${ACROSS}&method=weighted-astar`, async (page) => {
    assert.equal((await verdict(page))[1], AMBER);
    assert.deepEqual(await texts(page, "#notices li"), ["The route is not proven to be the best."]);
  });
});

test("two methods stand side by side, and one that lacks the RAM says so", () =>
  withPage("helsinki.cwm", `${ACROSS}&profile=foot`, async (page) => {
    await page.selectOption("#rival", "dijkstra");
    await page.locator("#ram").fill("15");
    await settle(page);
    assert.deepEqual(await texts(page, ".verdict"), ["proven best", "out of memory"]);
    assert.match(await page.textContent("#hint"), /^dijkstra: .* Raise the RAM budget/);
    await page.locator("#ram").fill("22");
    await settle(page);
    assert.deepEqual(await texts(page, ".verdict"), ["proven best", "proven best"]);
    const [quick, plain] = (await texts(page, ".scans")).map((it) => Number(it.replace(",", "")));
    assert.ok(plain > 3 * quick, `${plain} and ${quick}`);
  }));

test("from far out, a click a few pixels from a road finds it, and a stop with no road is named", () => {
  const map = build("long", `<node id="1" lat="40" lon="0"/><node id="2" lat="43" lon="3.9"/><node id="3" lat="46" lon="8"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>`);
  return withPage(map, "#40.02,0/46,8", async (page) => {
    assert.match((await texts(page, "#notices li"))[0], /^The route starts 1\.\d km from the given start/);
    const pixels = await pixelsOf(page);
    const [x, y] = pixels[pixels.length >> 1];
    await Promise.all([page.waitForResponse("**/api/route"), page.mouse.click(x + 10, y, { button: "right" })]);
    assert.match(await hashOf(page), /&close=/);
    await edit(page, "#40,0/40,8");
    assert.match(await page.textContent("#hint"), /no road .* within 100 km of the destination/);
  });
});

test("a round trip is the command line's, is driven to its end, and changes with the seed", () =>
  withPage("helsinki.cwm", "#60.17,24.944&profile=bike", async (page) => {
    const loop = (format, seed) => route("helsinki.cwm", "#60.17,24.944", format, "--profile", "bike", "--round-trip", "2km", "--seed", seed);
    await edit(page, "#60.17,24.944&profile=bike&round-trip=2km");
    assert.deepEqual(await instructions(page), wording(loop("json", "1")));
    assert.match(await page.textContent("#remark, #notices li"), /(longer|shorter) than 2.0 km/);
    await page.click("#another");
    assert.match(await hashOf(page), /&seed=2/);
    assert.equal(String(await downloaded(page, "#gpx")), loop("gpx", "2"));
    await skipToEnd(page);
    assert.match(await page.textContent("#log"), /^\d+:\d\d [^]*\n([4-9]|1\d):\d\d arrived$/);
  }));

test("a round trip that the map has no room for says how far off it is", () => {
  const side = (id) => `<way id="${id}"><nd ref="${id}"/><nd ref="${(id % 4) + 1}"/><tag k="highway" v="primary"/><tag k="ref" v="${id}"/></way>`;
  const map = build("square", `<node id="1" lat="10" lon="10"/><node id="2" lat="10.005" lon="10"/>
    <node id="3" lat="10.005" lon="10.005"/><node id="4" lat="10" lon="10.005"/>${[1, 2, 3, 4].map(side).join("")}`);
  return withPage(map, "#10,10&round-trip=2km", async (page) => {
    await page.fill("#length", "20");
    await page.press("#length", "Enter");
    await settle(page);
    assert.deepEqual(await verdict(page), ["not as asked", AMBER]);
    assert.match((await texts(page, "#notices li")).join(), /shorter than 20.0 km/);
  });
});

test("a name from the map stays text and leaves the text after it alone, on a map across longitude 180", () => {
  const way = (id, name) => `<way id="${id}"><nd ref="${id}"/><nd ref="${id + 1}"/><tag k="highway" v="primary"/>
    <tag k="name" v="${name}"/><tag k="ref" v="${id}2"/></way>`;
  const map = build("names", `<node id="1" lat="10" lon="179.999"/><node id="2" lat="10.001" lon="-179.999"/>
    <node id="3" lat="10.003" lon="179.999"/><node id="4" lat="9.999" lon="-179.998"/>
    ${way(1, "&lt;img src=x onerror=alert(1)&gt;")}${way(2, "&#x2069;&#x202E;שלום")}
    <way id="3"><nd ref="2"/><nd ref="4"/><tag k="highway" v="primary"/></way>`);
  return withPage(map, "#10,179.999/10.003,179.999", async (page) => {
    assert.equal((await instructions(page))[0], "Head northeast on <img src=x onerror=alert(1)> (12)");
    assert.equal(await page.locator("#instructions img").count(), 0);
    assert.ok((await pixelsOf(page)).length > 100);
    const [name, opening, number, closing] = await page.locator("#instructions .words").nth(1).evaluate((words) => {
      words.style.whiteSpace = "nowrap";
      return ["ש", "(", "2", ")"].map((letter) => {
        const [range, index] = [new Range(), words.textContent.indexOf(letter)];
        range.setStart(words.firstChild, index);
        range.setEnd(words.firstChild, index + 1);
        return range.getBoundingClientRect().x;
      });
    });
    assert.ok(name < opening && opening < number && number < closing, String([name, opening, number, closing]));
  });
});
