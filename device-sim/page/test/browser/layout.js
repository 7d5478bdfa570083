// The page in small windows.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ACROSS, pixelsOf, settle, withPage } from "./support.js";

const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

for (const size of [[390, 844], [844, 390], [1024, 700]]) {
  test(`at ${size.join(" × ")} nothing covers the route, the screen is whole, and figures stand apart`, () =>
    withPage("helsinki.cwm", `${ACROSS}&profile=foot&ram=4MiB&compare=dijkstra`, async (page) => {
      const box = (selector) => page.locator(selector).first().boundingBox();
      const isWhole = ({ x, y, width, height }) => x >= 0 && y >= 0 && x + width <= size[0] && y + height <= size[1];
      assert.ok(await page.evaluate(() => [document.documentElement, ...document.querySelectorAll("aside")].every((it) => it.scrollWidth <= it.clientWidth)));
      await page.check("#tabs [value=unit]");
      await settle(page);
      const pixels = await pixelsOf(page);
      assert.ok(pixels.length > 100);
      assert.ok(await page.evaluate((pixels) => pixels.every(([x, y]) => document.elementFromPoint(x, y).matches(".view canvas")), pixels));
      for (const selector of ["#screen", "#play", "#position"]) assert.ok(isWhole(await box(selector)), selector);

      await page.check("#tabs [value=map]");
      await page.locator(".card").last().evaluate((card) => (card.open = true));
      const figures = await Promise.all((await page.locator(".card").last().locator("dl > div").all()).map((it) => it.boundingBox()));
      for (const [index, figure] of figures.entries()) {
        assert.ok(isWhole(figure));
        assert.ok(!figures.slice(index + 1).some((other) => overlap({ ...figure, width: figure.width + 8 }, other)));
      }
    }, { size }));
}
