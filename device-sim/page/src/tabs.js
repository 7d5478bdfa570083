// The tabs that choose a panel, in a window that has no room for both.

import { inputsIn } from "./dom.js";

export function bindTabs() {
  for (const tab of inputsIn("tabs")) {
    tab.checked = tab.value === document.body.dataset.tab;
    tab.addEventListener("change", () => (document.body.dataset.tab = tab.value));
  }
}
