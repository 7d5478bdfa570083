// Exit numbers, destinations, lanes and speed limits.

import assert from "node:assert/strict";
import { test } from "node:test";
import { build, settle, texts, withPage } from "./support.js";

const tags = (all) => Object.entries(all).map(([key, value]) => `<tag k="${key}" v="${value}"/>`).join("");
const way = (id, nodes, all) => `<way id="${id}">${nodes.map((node) => `<nd ref="${node}"/>`).join("")}${tags({ oneway: "yes", ...all })}</way>`;

test("signs are drawn in the directions, and over the map during the drive", () => {
  const map = build("exit", `<node id="1" lat="10" lon="10"/><node id="2" lat="10.005" lon="10"/>
    <node id="3" lat="10.01" lon="10">${tags({ highway: "motorway_junction", ref: "12A" })}</node>
    <node id="4" lat="10.02" lon="10"/><node id="5" lat="10.015" lon="10.002"/>
    ${way(1, [1, 2], { highway: "motorway", maxspeed: "120" })}
    ${way(2, [2, 3], { highway: "motorway", maxspeed: "100", "turn:lanes": "through|through;slight_right|slight_right" })}
    ${way(3, [3, 4], { highway: "motorway" })}
    ${way(4, [3, 5], { highway: "motorway_link", maxspeed: "40 mph", destination: "&lt;i&gt;Porto;Braga" })}`);
  return withPage(map, "#10,10/10.015,10.002", async (page) => {
    const signs = async (root) => ({
      words: await texts(page, `${root} :is(.exit, .toward)`),
      lanes: await page.locator(`${root} .lanes svg`).evaluateAll((all) => all.map((lane) => lane.matches(".use"))),
      limits: await page.locator(`${root} .limit`).evaluateAll((all) => all.map((sign) => sign.title.replace("Speed limit: ", ""))),
    });
    const exit = { words: ["Exit 12A", "<i>Porto · Braga"], lanes: [false, true, true] };
    assert.deepEqual(await signs("#instructions li:nth-child(1)"), { words: [], lanes: [], limits: ["120 km/h", "100 km/h"] });
    assert.deepEqual(await signs("#instructions li:nth-child(2)"), { ...exit, limits: ["40 mph"] });
    assert.doesNotMatch(await page.textContent("#lacks summary"), /signs/);
    await page.locator("#position").fill("5");
    await settle(page);
    assert.deepEqual(await signs("#dashboard"), { ...exit, limits: ["120 km/h"] });
  });
});
