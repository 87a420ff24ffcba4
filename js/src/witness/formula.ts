/** The selected cut's figures, as the formula with its numbers filled in. */

import { type Child, html } from "../lib/dom";
import { fixed } from "../lib/format";
import { symbol } from "../lib/symbols";

export interface Figures {
  B: number;
  G: number;
  /** Null without error bars. */
  sigma: number | null;
}

function fraction(top: Child[], bottom: Child): HTMLElement {
  const line = (...parts: Child[]): HTMLElement => html("span", {}, ...parts);
  return html(
    "span",
    { class: "cv-fraction" },
    line(...top),
    html("span", { class: "cv-spoken" }, " over "),
    line(bottom),
  );
}

export function precise(value: number): string {
  return value && Math.abs(value) < 1e-4
    ? value.toExponential(2).replaceAll("-", "−")
    : value.toPrecision(value < 0.01 ? 3 : 5);
}

export function formula({ B, G, sigma }: Figures, score: number): Child[] {
  const result = html("b", {}, fixed(score, sigma === null ? 4 : 2));
  if (sigma === null) {
    return [
      "margin = 1 − ",
      fraction([symbol("G")], symbol("B")),
      " = 1 − ",
      fraction([precise(G)], precise(B)),
      " = ",
      result,
    ];
  }
  const general = fraction([symbol("B"), " − ", symbol("G")], symbol("δG"));
  return [
    symbol("s₀"),
    " = ",
    general,
    " = ",
    fraction([`${precise(B)} − ${precise(G)}`], precise(sigma)),
    " = ",
    result,
  ];
}
