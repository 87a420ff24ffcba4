/** A list of bipartitions: their labels and which are neighbours. */

import { bytes } from "./model";

export interface CutData {
  n: number;
  labels: string[];
  /** One row of bits for each cut, lowest bit first: the modes on its first side. */
  sides: DataView;
}

export class Cuts {
  readonly n: number;
  readonly count: number;
  /** How many modes are on the first, smaller side of each cut. */
  readonly sizes: Uint16Array;
  private readonly names: string[];
  private readonly stride: number;
  private readonly bits: Uint8Array;
  private readonly places = new Map<string, number>();

  constructor(data: CutData) {
    this.n = data.n;
    this.names = data.labels;
    this.bits = bytes(data.sides);
    this.stride = Math.ceil(this.n / 8);
    this.count = this.bits.length / this.stride;
    this.sizes = new Uint16Array(this.count);
    for (let k = 0; k < this.count; k++) {
      this.sizes[k] = this.side(k).length;
      this.places.set(
        this.key((m) => this.has(k, m)),
        k,
      );
    }
  }

  /** These cuts if they are what the data list, and else those. An edit changes only figures. */
  static of(data: CutData, known?: Cuts): Cuts {
    const bits = bytes(data.sides);
    const same =
      known?.bits.length === bits.length &&
      JSON.stringify(known.names) === JSON.stringify(data.labels) &&
      bits.every((byte, k) => byte === known.bits[k]);
    return same ? known : new Cuts(data);
  }

  has(cut: number, mode: number): boolean {
    return Boolean((this.bits[cut * this.stride + (mode >> 3)] >> (mode & 7)) & 1);
  }

  /** The modes of the first or the second side, counted from 1. */
  side(cut: number, first = true): number[] {
    const modes = [];
    for (let m = 0; m < this.n; m++) if (this.has(cut, m) === first) modes.push(m + 1);
    return modes;
  }

  /** The label as Python writes it. */
  label(cut: number): string {
    return [true, false]
      .map((first) => this.side(cut, first).join(this.n < 10 ? "" : ","))
      .join("|");
  }

  /** The label with runs of modes as ranges. */
  short(cut: number): string {
    if (this.n < 10) return this.label(cut);
    return [true, false].map((first) => ranges(this.side(cut, first))).join("|");
  }

  /** The cut in the user's own names for the modes, or "" if there are none. */
  named(cut: number): string {
    if (this.names.every((name, m) => name === String(m + 1))) return "";
    const list = (modes: number[]): string =>
      modes
        .slice(0, 8)
        .map((m) => this.names[m - 1])
        .join(", ") + (modes.length > 8 ? ", …" : "");
    return `${list(this.side(cut))} | ${list(this.side(cut, false))}`;
  }

  /** The listed cuts that differ from this one by moving one mode. */
  neighbours(cut: number): number[] {
    const found = [];
    for (let moved = 0; moved < this.n; moved++) {
      const other = this.places.get(this.key((m) => this.has(cut, m) !== (m === moved)));
      if (other !== undefined) found.push(other);
    }
    return found;
  }

  /** The place of a typed cut, or −1. One side alone is enough. */
  find(text: string): number {
    const sides = text
      .split("|")
      .map((part) => part.trim())
      .filter((part) => part && part !== "rest");
    const [first, second] = sides.map((part) => this.modes(part));
    if (!first || sides.length > 2) return -1;
    const all = [...first, ...(second ?? [])];
    const valid = all.every((m) => m >= 1 && m <= this.n) && new Set(all).size === all.length;
    if (!valid || (second && all.length !== this.n)) return -1;
    return this.places.get(this.key((m) => first.includes(m + 1))) ?? -1;
  }

  private modes(part: string): number[] {
    if (/^\d+$/.test(part) && Number(part) > this.n) return [...part].map(Number);
    return part.split(/[,\s]+/).flatMap((token) => {
      const [, from, to = from] = /^(\d{1,3})(?:[-–](\d{1,3}))?$/.exec(token) ?? ["", "0"];
      return Array.from({ length: Number(to) - Number(from) + 1 }, (_, k) => Number(from) + k);
    });
  }

  /** The same for either way of writing a cut. */
  private key(has: (mode: number) => boolean): string {
    const flip = has(0);
    let key = "";
    for (let start = 0; start < this.n; start += 15) {
      let code = 0;
      for (let m = start; m < Math.min(start + 15, this.n); m++)
        code = 2 * code + Number(has(m) !== flip);
      key += String.fromCharCode(code);
    }
    return key;
  }
}

/** Each run of consecutive numbers, as its first and last. */
export function runs(modes: number[]): [number, number][] {
  const found: [number, number][] = [];
  for (const mode of modes) {
    const last = found.at(-1);
    if (last?.[1] === mode - 1) last[1] = mode;
    else found.push([mode, mode]);
  }
  return found;
}

function ranges(modes: number[]): string {
  return runs(modes)
    .map(([from, to]) => (from === to ? from : `${from}${to > from + 1 ? "-" : ","}${to}`))
    .join(",");
}

/** The place of the lowest value, or −1 if none is known. */
export function lowest(values: Float64Array): number {
  let best = -1;
  values.forEach((value, k) => {
    if (best < 0 ? !Number.isNaN(value) : value < values[best]) best = k;
  });
  return best;
}
