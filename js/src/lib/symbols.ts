/** The mathematical symbols, typeset, each with its explanation. */

import { type Child, html } from "./dom";

/** For each symbol: its letter, subscript, suffix and meaning. */
const SYMBOLS: Record<string, [string, string, string, string]> = {
  "s₀": ["s", "0", "", "The paper's violation (B − G)/δG. A figure of merit, not a significance."],
  "s*": ["s", "", "*", "The least possible largest deviation of a physical matrix from the data."],
  "γ°": ["γ", "", "°", "The covariance matrix as measured."],
  "γ*": ["γ", "", "*", "The physical covariance matrix recovered from the measured one."],
  "χ²_phys": ["χ²", "phys", "", "The least χ² between the data and any physical matrix."],
  δG: ["δG", "", "", "The error of G that the error bars imply. The paper calls it σ."],
  σ: ["σ", "", "", "The unit of significance: 3 σ is a chance of 0.135% of a false claim."],
  "X′": ["X", "", "′", "X with only the entries that link the two sides changed, so that F is B."],
  "P′": ["P", "", "′", "P with only the entries that link the two sides changed, so that F is B."],
  "Z′": ["Z", "", "′", "Z with only the entries that link the two sides changed, so that F is B."],
  X: ["X", "", "", "The witness's weights on the covariances of x."],
  P: ["P", "", "", "The witness's weights on the covariances of p."],
  Z: ["Z", "", "", "The witness: a weight for each entry of γ. X and P are its xx and pp blocks."],
  B: ["B", "", "", "The least value of G for any state that is separable across this cut."],
  G: ["G", "", "", "The value of the witness on the recovered matrix, Tr Zγ*."],
  F: ["F", "", "", "The least value of the witness on any physical state."],
};

export function symbol(name: string): HTMLElement {
  const [letter, below, after, title] = SYMBOLS[name];
  const parts = [html("i", {}, letter), below && html("sub", {}, below), after];
  return html("abbr", { class: "cv-symbol", title }, ...parts);
}

/** Our own prose with its symbols typeset. Bare capitals are left alone. */
export function typeset(text: string): Child[] {
  return text
    .split(/(s₀|s\*|γ°|γ\*|χ²_phys|σ|[XPZ]′)/)
    .map((part, index) => (index % 2 ? symbol(part) : part));
}
