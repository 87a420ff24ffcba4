/** Where each cut goes: a row for each size of the smaller side, wrapped where it is long. */

import type { Cuts } from "../lib/cuts";
import { clamp } from "../lib/dom";

export const MARGIN = 46;

export interface Line {
  first: number;
  count: number;
  left: number;
  step: number;
  y: number;
}

export interface Band {
  size: number;
  first: number;
  count: number;
  top: number;
  bottom: number;
}

export class Layout {
  readonly bands: Band[] = [];
  readonly lines: Line[] = [];
  /** The room that each node has, before zooming. */
  readonly pitch: number;
  readonly height: number;
  private readonly lineOf: Uint32Array;

  constructor(
    cuts: Cuts,
    readonly width: number,
    readonly tallest: number,
    /** Whether the rows move apart to use that height. */
    spread: boolean,
  ) {
    const { bands, lines } = this;
    for (let k = 0; k < cuts.count; k++) {
      const [size, last] = [cuts.sizes[k], bands.at(-1)];
      if (last?.size === size) last.count++;
      else bands.push({ size, first: k, count: 1, top: 0, bottom: 0 });
    }
    const room = width - MARGIN - 10;
    const gap = (pitch: number): number =>
      bands.length > 12 ? pitch / 4 : clamp(1.2 * pitch, 14, spread ? 24 : 52);
    const wraps = (band: Band, pitch: number): number =>
      Math.ceil(band.count / Math.max(1, Math.floor(room / pitch)));
    const height = (pitch: number): number =>
      bands.reduce((sum, band) => sum + wraps(band, pitch) * pitch + gap(pitch), -gap(pitch));
    const unwrapped = room / Math.max(1, ...bands.map((band) => band.count));
    let pitch = unwrapped >= 28 ? Math.min(92, unwrapped) : 28;
    while (pitch > 1 && height(pitch) > tallest - 36) pitch *= 0.97;
    this.pitch = pitch;
    const spare = spread ? Math.max(0, tallest - 36 - height(pitch)) : 0;
    const wider = Math.min(80, spare / Math.max(1, bands.length - 1));
    this.lineOf = new Uint32Array(cuts.count);
    let y = (cuts.n === 3 ? 22 : 14) + (spare - wider * (bands.length - 1)) / 2;
    for (const band of bands) {
      const count = wraps(band, pitch);
      const each = Math.ceil(band.count / count);
      const step = count > 1 ? room / each : Math.min(room / each, Math.max(3 * pitch, 12), 160);
      band.top = y;
      for (let start = 0; start < band.count; start += each) {
        const line = { first: band.first + start, count: Math.min(each, band.count - start) };
        this.lineOf.fill(lines.length, line.first, line.first + line.count);
        lines.push({
          ...line,
          step,
          left: MARGIN + (room - (each - 1) * step) / 2,
          y: y + pitch / 2,
        });
        y += pitch;
      }
      band.bottom = y;
      y += gap(pitch) + wider;
    }
    this.height = Math.max(y - gap(pitch) - wider, 0) + 12;
  }

  position(cut: number): [number, number] {
    const line = this.lines[this.lineOf[cut]];
    return [line.left + (cut - line.first) * line.step, line.y];
  }

  /** The cut whose cell holds a point, or −1. */
  at(x: number, y: number): number {
    const line = this.lines.find((line) => Math.abs(y - line.y) <= this.pitch / 2);
    if (!line) return -1;
    const cut = this.nearest(line, x);
    return Math.abs(this.position(cut)[0] - x) <= Math.max(this.pitch, 6) * 0.6 ? cut : -1;
  }

  /** The cut straight above or below. */
  vertical(cut: number, lines: number): number {
    const line = this.lines[clamp(this.lineOf[cut] + lines, 0, this.lines.length - 1)];
    return this.nearest(line, this.position(cut)[0]);
  }

  private nearest(line: Line, x: number): number {
    return line.first + clamp(Math.round((x - line.left) / line.step), 0, line.count - 1);
  }
}
