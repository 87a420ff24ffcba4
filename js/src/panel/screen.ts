/** What is on the screen: the tabs of the companions, the long page, and full screen. */

import { div, fill } from "../lib/dom";
import { button, tabs } from "../lib/inputs";
import type { Host } from "../lib/model";

export interface Screen {
  companion: string;
  long_page: boolean;
  tabs: [string, string][];
}

/** In full screen, everything is enlarged as if the screen were this small. */
const [WIDTH, HEIGHT] = [1100, 620];

function fullScreen(host: Host<Screen>): HTMLElement {
  const whole = (): HTMLElement | null =>
    host.root.closest(".cv-playground") ?? host.root.closest(".cv-explorer");
  const toggle = button("Full screen", "Fill the screen, with larger type", () => {
    if (document.fullscreenElement) document.exitFullscreen();
    else whole()?.requestFullscreen();
  });
  const fit = (): void => {
    const on = Boolean(whole()?.matches(":fullscreen"));
    toggle.setAttribute("aria-expanded", String(on));
    const zoom = Math.max(1.1, Math.min(innerWidth / WIDTH, innerHeight / HEIGHT));
    whole()?.style.setProperty("--cv-zoom", String(on ? zoom : 1));
  };
  document.addEventListener("fullscreenchange", fit, { signal: host.signal });
  addEventListener("resize", fit, { signal: host.signal });
  toggle.hidden = !document.fullscreenEnabled;
  return toggle;
}

/** The tabs, and the buttons of the layout. */
export function screen(host: Host<Screen>): [HTMLElement, HTMLElement] {
  const row = div("cv-companions");
  const long = button("Long page", "Show all views below each other", () =>
    host.set("long_page", !host.get("long_page")),
  );
  let [offered, show] = ["", (_: string): void => {}];
  host.watch(["tabs", "companion", "long_page"], () => {
    const [options, companion] = [host.get("tabs"), host.get("companion")];
    if (offered !== String(options)) {
      const built = tabs("Views", options, (name) => host.set("companion", name));
      [offered, show] = [String(options), built[1]];
      fill(row, built[0]);
    }
    show(options.some(([name]) => name === companion) ? companion : options[0]?.[0]);
    row.hidden = host.get("long_page");
    long.setAttribute("aria-expanded", String(host.get("long_page")));
  });
  return [row, div("cv-buttons", long, fullScreen(host))];
}
