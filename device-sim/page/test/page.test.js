// Drives the page in headless Chromium. The parts are in one process, so that they share one browser.

import "./browser/routes.js";
import "./browser/address.js";
import "./browser/drives.js";
import "./browser/signs.js";
import "./browser/places.js";
import "./browser/alternatives.js";
import "./browser/courses.js";
import "./browser/layout.js";
