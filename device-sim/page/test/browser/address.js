// The address as the page's memory.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ACROSS, edit, hashOf, instructions, navigate, pixelsOf, route, settle, texts, withPage, wording } from "./support.js";

test("a reload brings back the settings, the route, the camera and the player", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    await page.click("#conditions summary");
    for (const [id, value] of Object.entries({ profile: "bike", device: "Watch", units: "imperial", turns: "right" })) {
      await page.selectOption(`#${id}`, value);
    }
    await page.locator("#ram").fill("17");
    await page.getByLabel("unpaved").check();
    await page.fill("#depart", "2026-03-02T08:15");
    await page.getByLabel("lost GPS").check();
    await settle(page);
    await page.locator("#position").fill("20");
    await page.click("#zoom-in");
    const look = async () => ({
      hash: await hashOf(page),
      controls: await page.locator("aside :is(input, select)").evaluateAll((all) => all.map((it) => `${it.value} ${it.checked}`)),
      words: await texts(page, "#instructions li, #dashboard, .card .reads, .scale"),
      screen: await page.locator("#screen").evaluate((canvas) => [canvas.width, canvas.height]),
    });
    const before = await look();
    assert.match(before.hash, /&profile=bike&device=watch&ram=128KiB&avoid=unpaved&depart=2026-03-02T08:15&.*&second=20&map=/);
    await page.reload();
    assert.deepEqual(await look(), before);
  }));

test("the page follows an edited address, and Back and Forward undo and redo each step", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    const other = "#60.1702,24.9402/60.1662,24.9502";
    const steps = [await instructions(page)];
    await page.selectOption("#profile", "foot");
    await page.click("#zoom-in");
    await page.click("#zoom-in");
    const hash = await hashOf(page);
    steps.push(await instructions(page));
    await edit(page, hash.replace(ACROSS, other));
    assert.deepEqual(await instructions(page), wording(route("helsinki.cwm", other, "json", "--profile", "foot")));
    assert.ok((await pixelsOf(page)).length > 500, "the new route is in view");

    await navigate(page, () => history.back());
    assert.deepEqual([await hashOf(page), await instructions(page)], [hash, steps[1]]);
    await navigate(page, () => history.back());
    assert.deepEqual([await page.inputValue("#profile"), await instructions(page)], ["car", steps[0]]);
    await navigate(page, () => history.forward());
    assert.deepEqual(await instructions(page), steps[1]);

    await edit(page, `${ACROSS}&profile=boat`);
    assert.match(await page.textContent("#hint"), /profile=boat.* is left out/);
    assert.deepEqual(await instructions(page), steps[0]);
  }));

test("dragging a marker is one step of the history", () =>
  withPage("helsinki.cwm", ACROSS, async (page) => {
    const [before, pink] = [await hashOf(page), await pixelsOf(page, [255, 122, 182])];
    const crowd = ([x, y]) => pink.filter((it) => Math.hypot(it[0] - x, it[1] - y) < 12).length;
    const [x, y] = pink.reduce((a, b) => (crowd(b) > crowd(a) ? b : a));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x - 40, y + 150, { steps: 6 });
    await page.mouse.up();
    const after = await hashOf(page);
    assert.notEqual(after.split("&")[0], ACROSS);
    assert.deepEqual(await instructions(page), wording(route("helsinki.cwm", after, "json")));
    await navigate(page, () => history.back());
    assert.equal(await hashOf(page), before);
  }));
