/** A small graph whose edges are added and removed by clicking. */

import { BLUE } from "../lib/colour";
import { caption, div, fill, svg } from "../lib/dom";

const [SIZE, RADIUS] = [168, 11];

/** Returns the element, and a function that shows an adjacency matrix in it. */
export function sketch(
  change: (links: number[][]) => void,
): [HTMLElement, (links: number[][]) => void] {
  const picture = svg("svg", {
    viewBox: `0 0 ${SIZE} ${SIZE}`,
    role: "group",
    "aria-label": "Graph",
  });
  let links: number[][] = [];
  let picked = -1;

  function toggle(i: number, j: number): void {
    const next = links.map((row) => [...row]);
    next[i][j] = next[j][i] = links[i][j] ? 0 : 1;
    change(next);
  }

  function pick(mode: number): void {
    if (picked >= 0 && picked !== mode) toggle(picked, mode);
    picked = picked < 0 ? mode : -1;
    show(links);
  }

  function pressable(name: string, action: () => void, ...parts: SVGElement[]): SVGElement {
    const element = svg(
      "g",
      { role: "button", tabindex: 0, "aria-label": name, cursor: "pointer" },
      ...parts,
    );
    element.addEventListener("click", action);
    element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      action();
    });
    return element;
  }

  function show(given: number[][]): void {
    if (given.length !== links.length) picked = -1;
    links = given;
    const focused = picture.querySelector(":focus")?.getAttribute("aria-label");
    const at = (k: number): [number, number] => {
      const [angle, reach] = [(2 * Math.PI * k) / links.length, SIZE / 2 - RADIUS - 3];
      return [SIZE / 2 + reach * Math.sin(angle), SIZE / 2 - reach * Math.cos(angle)];
    };
    const edges = links.flatMap((row, i) =>
      row.map((weight, j) => {
        const d = `M${at(i)}L${at(j)}`;
        const lines = [
          svg("path", { d, stroke: "transparent", "stroke-width": 10 }),
          svg("path", { d, stroke: BLUE, "stroke-width": 2.5 }),
        ];
        return (
          j > i &&
          weight !== 0 &&
          pressable(`Remove edge ${i + 1}-${j + 1}`, () => toggle(i, j), ...lines)
        );
      }),
    );
    const nodes = links.map((_, k) => {
      const [[cx, cy], chosen] = [at(k), k === picked];
      const node = pressable(
        `Node ${k + 1}`,
        () => pick(k),
        svg("circle", { cx, cy, r: RADIUS, fill: chosen ? BLUE : "#dfe5ee", stroke: "#7a8496" }),
        caption(cx, cy + 4, String(k + 1), { fill: chosen ? "#fff" : "#14202b" }),
      );
      node.setAttribute("aria-pressed", String(chosen));
      return node;
    });
    fill(picture, ...edges, ...nodes);
    picture.querySelector<SVGElement>(`[aria-label="${focused}"]`)?.focus();
  }

  return [div("cv-sketch", picture, div("cv-note", "Click two modes to join or part them.")), show];
}
