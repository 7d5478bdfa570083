// The panes, the camera that they share, and when they are drawn.

import { Camera } from "./camera.js";
import { busy, button, part } from "./dom.js";
import { Pane } from "./pane.js";
import { Popup } from "./popup.js";
import { Tiles } from "./tiles.js";

/** @import { LonLat, MapInfo } from "./api.js" */
/** @import { Point } from "./camera.js" */
/** @import { Scene } from "./pane.js" */

/**
 * @typedef {object} Subject
 * @property {(pane: number) => Scene} scene
 * @property {() => void} onMove
 * @property {(error: unknown) => void} onError
 */

/** The pixels that are left free round what is brought into view. The buttons are on the right. */
const PADDING = { left: 28, right: 58, top: 28, bottom: 36 };
/** The height that is kept free for the banner of a drive, which may start at any time. */
const BANNER = 60;
/** A single place is shown from at least this near. */
const NEAR_ZOOM = 15;

export class MapView {
  #isDrawPending = false;
  /** @type {Point | null} Where the traveller was last seen. */
  #traveller = null;
  /** @type {LonLat[] | null} What the camera has been fitted to, until it moves. It stays in view if the map's size changes. */
  #fitted = null;

  /**
   * @param {MapInfo} map
   * @param {Subject} subject
   */
  constructor(map, subject) {
    const [west, south, east, north] = map.bounds;
    /** @type {LonLat[]} */
    this.corners = [[west, south], [east, north]];
    this.subject = subject;
    this.camera = new Camera(west + ((east - west + 360) % 360) / 2, () => {
      this.#fitted = null;
      this.redraw();
      subject.onMove();
    });
    this.tiles = new Tiles(this.corners.map((it) => this.camera.project(it)), () => this.redraw(), subject.onError);
    this.panes = [new Pane(this.camera, map), new Pane(this.camera, map)];
    this.panes[1].root.hidden = true;
    this.popup = new Popup(() => this.redraw());
    const observer = new ResizeObserver(() => {
      if (this.#fitted) this.fit(this.#fitted);
      // A canvas is stretched from its resizing until it is drawn, so that cannot wait for the next frame.
      this.#draw();
    });
    for (const { canvas } of this.panes) observer.observe(canvas);
    button("zoom-in").addEventListener("click", () => this.camera.glide(1));
    button("zoom-out").addEventListener("click", () => this.camera.glide(-1));
  }

  redraw() {
    if (this.#isDrawPending) return;
    this.#isDrawPending = true;
    busy(this, true);
    requestAnimationFrame(() => {
      this.#isDrawPending = false;
      this.#draw();
    });
  }

  #draw() {
    if (!this.camera.isPlaced) return busy(this, false);
    this.tiles.startFrame();
    const moving = this.panes.filter((pane, index) => !pane.root.hidden && pane.draw(this.tiles, this.subject.scene(index)));
    if (this.popup.at) this.popup.follow(this.camera.pixel(this.popup.at), this.panes[0].size);
    if (moving.length > 0) this.redraw();
    busy(this, this.#isDrawPending || this.tiles.isLoading);
  }

  /** @param {LonLat[]} places If there are none, the whole map is shown. */
  fit(places) {
    const [[width, height], { left, right, bottom }] = [this.panes[0].measure(), PADDING];
    const top = Math.min(height / 3, PADDING.top + Math.max(BANNER, part("banners").offsetHeight));
    const [across, down] = [Math.max(width / 2, width - left - right, 1), Math.max(height / 2, height - top - bottom, 1)];
    this.camera.fit(places.length > 0 ? places : this.corners, [across, down]);
    this.camera.pan([(right - left) / 2, (bottom - top) / 2]);
    this.#fitted = places;
  }

  /** Leaves the map where it is, whatever happens to its size. */
  release() {
    this.#fitted = null;
  }

  /** @param {LonLat[]} places */
  reveal(places) {
    if (places.length === 1) this.camera.look(this.camera.project(places[0]), Math.max(this.camera.zoom, NEAR_ZOOM));
    else this.fit(places);
  }

  /**
   * Keeps the traveller in view, unless the user has moved the map away from them.
   * @param {LonLat} place
   * @param {boolean} insists Whether to go back to them even then.
   */
  follow(place, insists) {
    /** @type {(point: Point, share: number) => boolean} */
    const isWithin = (point, share) => this.camera.offsetOf(point).every((pixels, axis) => Math.abs(pixels) < share * this.panes[0].size[axis]);
    const [before, now] = [this.#traveller, this.camera.project(place)];
    this.#traveller = now;
    if (!isWithin(now, 0.48) && (insists || (before && isWithin(before, 0.48)))) this.camera.look(now);
    this.redraw();
  }
}
