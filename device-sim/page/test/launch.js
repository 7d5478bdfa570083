// Starts the browser and the server. CAIRNWAY and CHROMIUM name them, if they are not in the usual places.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const binary = resolve(process.env.CAIRNWAY ?? fileURLToPath(new URL("../../../target/debug/cairnway", import.meta.url)));

export function launchBrowser() {
  const onPath = process.env.PATH.split(delimiter).flatMap((place) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(place, name)),
  );
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });
}

export async function launchServer(map) {
  const server = spawn(binary, ["view", map, "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
  const [line] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
  return { server, address: String(line).match(/http:\S+/)[0] };
}

/** Waits until the page has nothing left to fetch or to draw. */
export const settle = (page) => page.waitForFunction(() => document.body.ariaBusy === "false", null, { polling: 20, timeout: 60_000 });
