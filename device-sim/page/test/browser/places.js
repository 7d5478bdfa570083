// The search box, and the names of stops.

import assert from "node:assert/strict";
import { test } from "node:test";
import { build, cairnway, hashOf, instructions, navigate, settle, texts, withPage } from "./support.js";

const tags = (all) => Object.entries(all).map(([key, value]) => `<tag k="${key}" v="${value}"/>`).join("");
const node = (id, lat, lon, all = {}) => `<node id="${id}" lat="${lat}" lon="${lon}">${tags(all)}</node>`;
const street = (id, from, to, name) => `<way id="${id}"><nd ref="${from}"/><nd ref="${to}"/>${tags({ highway: "residential", name })}</way>`;

// The house at 7 Mill Lane is nearer to High Street, and one tap is too far from the route.
const TOWN = [
  node(1, 10, 10), node(2, 10, 10.01), node(3, 10.001, 10.01), node(4, 10.001, 10),
  node(5, 10.0005, 10.002, { place: "village", name: "Milton" }),
  node(6, 10.0003, 10.005, { "addr:street": "Mill Lane", "addr:housenumber": "7" }),
  node(7, 10.0001, 10.008, { amenity: "drinking_water", name: "&lt;b&gt;Tap" }),
  node(8, 9.99, 10.004, { amenity: "drinking_water", name: "Far tap" }),
  street(1, 1, 2, "High Street"), street(2, 2, 3, "Cross Road"), street(3, 3, 4, "Mill Lane"),
].join("");

const names = (page) => texts(page, "#results .named > span");

async function type(page, text) {
  await page.locator("#search").pressSequentially(text);
  await settle(page);
}

test("typing finds what the command line finds, and the keyboard makes a route to an address's own street", () =>
  withPage(build("town", TOWN), "", async (page) => {
    await type(page, "10°0'0\"N 10.001E");
    await page.keyboard.press("Enter");
    assert.match(await hashOf(page), /^#10,10.001&/);
    assert.match((await texts(page, "#stops .named"))[0], /^High Street, Milton/);

    await type(page, "mil");
    const near = new URLSearchParams(await hashOf(page)).get("near");
    const expected = JSON.parse(cairnway("find", "town.cwm", "mil", "--near", near, "--storage", "sd", "--json"));
    assert.deepEqual(await names(page), expected.results.map(({ name }) => name));
    assert.match(await page.textContent("#effort"), new RegExp(`^2 results · ${expected.stats.total_reads} reads`));
    await page.keyboard.press("ArrowDown");
    assert.deepEqual(await texts(page, "#results [aria-selected=true] .named > span"), [expected.results[1].name]);
    await type(page, "l lane 7");
    await hashOf(page);
    await page.reload();
    await settle(page);
    assert.deepEqual([await page.inputValue("#search"), (await names(page))[0]], ["mill lane 7", "Mill Lane 7"]);
    await page.press("#search", "Enter");
    await hashOf(page);
    assert.equal((await instructions(page)).at(-1), "Arrive at the destination on Mill Lane");
    assert.match((await texts(page, "#stops .named"))[1], /^Mill Lane 7, Milton/);
    assert.ok(await page.locator("#found").isHidden());
    await navigate(page, () => history.back());
    assert.equal((await names(page))[0], "Mill Lane 7");

    await page.press("#search", "Escape");
    await type(page, "?");
    assert.match(await page.textContent("#effort"), /no letter or digit/);
  }));

test("a kind is found nearby and along the route, and a result on the map becomes the destination", () =>
  withPage(build("town", TOWN), "#10,10.001/10.001,10.009", async (page) => {
    await page.selectOption("#kind", "water");
    await settle(page);
    assert.deepEqual(await names(page), ["<b>Tap", "Far tap"]);
    await page.check("#along");
    await settle(page);
    assert.deepEqual(await names(page), ["<b>Tap"]);
    assert.match(await page.textContent("#results small"), /^in 7\d\d m, 11 m aside/);
    // A single result is brought to the middle of the map.
    await page.locator(".view canvas").first().click();
    await page.locator("#popup").getByRole("button", { name: "Go here" }).click();
    assert.match(await hashOf(page), /^#10,10.001\/10(\.000\d*)?,10.00(8|79)/);
    assert.match((await texts(page, "#stops .named"))[1], /^<b>Tap/);
  }));

test("a compact map says what it lacks, and still takes a position", () =>
  withPage(build("compact", TOWN, "--compact"), "", async (page) => {
    assert.match(await page.textContent("#lacks summary"), /^This map has no places, .*detour data$/);
    await type(page, "mill");
    assert.match(await page.textContent("#effort"), /no places.*compact/);
    await page.fill("#search", "10.001, 10.002");
    await page.press("#search", "Enter");
    assert.match(await hashOf(page), /^#10.001,10.002&/);
  }));
