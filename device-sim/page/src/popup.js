// The small window that says what is at a point of the map, and what can be done with it.

import { action, find, part } from "./dom.js";

/** @import { LonLat } from "./api.js" */
/** @import { Point } from "./camera.js" */

/** The pixels between the window and its point, and between it and the map's edge. */
const [GAP, MARGIN] = [18, 8];

export class Popup {
  /** @type {LonLat | null} */
  at = null;
  #root = part("popup");

  /** @param {() => void} redraw */
  constructor(redraw) {
    this.redraw = redraw;
    addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
  }

  /**
   * @param {LonLat} at
   * @param {HTMLElement} label
   * @param {{text: string, ink: string, run: () => void}[]} offers
   */
  open(at, label, offers) {
    const buttons = offers.map(({ text, ink, run }) =>
      action(`button.${ink}`, text, text, () => {
        this.close();
        run();
      }),
    );
    find("p", HTMLElement, this.#root).replaceChildren(label);
    find(".row", HTMLElement, this.#root).replaceChildren(...buttons);
    [this.at, this.#root.hidden] = [at, false];
    buttons[0].focus({ preventScroll: true });
    this.redraw();
  }

  close() {
    if (!this.at) return;
    if (this.#root.contains(document.activeElement)) find(".view canvas", HTMLElement).focus({ preventScroll: true });
    [this.at, this.#root.hidden] = [null, true];
    this.redraw();
  }

  /**
   * Puts the window above its point, or below it where there is no room.
   * @param {Point} offset The pixels from the map's centre to the point.
   * @param {Point} size The map's size.
   */
  follow(offset, size) {
    const [x, y] = offset.map((pixels, axis) => pixels + size[axis] / 2);
    const { offsetWidth: width, offsetHeight: height, style } = this.#root;
    style.left = `${Math.max(MARGIN, Math.min(size[0] - width - MARGIN, x - width / 2))}px`;
    // It is held by the edge that faces the point, since it grows when the point's name arrives.
    const isAbove = y - GAP - height - 2 * MARGIN > MARGIN;
    style.top = `${y + (isAbove ? -GAP : GAP)}px`;
    style.translate = isAbove ? "0 -100%" : "";
  }
}
