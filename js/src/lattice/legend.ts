/** The colour scale, broken at the threshold. */

import { RAMPS, type Scale } from "../lib/colour";
import { caption, svg } from "../lib/dom";
import { significant } from "../lib/format";

export const LEGEND = { width: 372, height: 37 };

export function legend(scale: Scale, name: string, barText: string): SVGElement {
  const [start, middle, end] = [18, 96, 262];
  const steps = (side: "above" | "below", from: number, to: number): SVGElement[] =>
    Array.from({ length: 16 }, (_, k) => {
      const width = (to - from) / 16;
      const { fill } = RAMPS[side][4 * (side === "above" ? k : 15 - k) + 2];
      return svg("rect", { x: from + k * width, y: 5, width: width + 0.6, height: 10, fill });
    });
  return svg(
    "g",
    {},
    svg("rect", { x: 2, y: 5, width: 10, height: 10, fill: RAMPS.below[32].fill }),
    ...steps("below", start, middle - 3),
    ...steps("above", middle + 3, end),
    svg("circle", { cx: end + 12, cy: 10, r: 5.5, fill: RAMPS.above[32].fill }),
    svg("path", { d: `M${middle} 1v17`, stroke: "currentColor", "stroke-width": 1.5 }),
    scale.least < scale.bar &&
      significant(scale.least, 2) !== barText &&
      caption(start, 29, significant(scale.least, 2), { "text-anchor": "start" }),
    caption(middle, 29, barText, { "font-weight": 700 }),
    caption((middle + end) / 2, 29, name, { opacity: 0.75 }),
    scale.most > scale.bar &&
      caption(end, 29, significant(scale.most, 3), { "text-anchor": "end" }),
    svg("path", { d: "M302 16l3 -11l8 8z", fill: "#d6336c" }),
    caption(318, 14, "weakest", { "text-anchor": "start" }),
  );
}
