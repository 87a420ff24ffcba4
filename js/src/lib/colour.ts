/** Blue against orange, which readers with any common colour blindness can tell apart. */

type Rgb = [number, number, number];

const BLUE: Rgb = [44, 123, 206];
const ORANGE: Rgb = [226, 120, 36];
const ABOVE: Rgb[] = [
  [176, 226, 216],
  [72, 166, 200],
  [38, 86, 170],
];
const BELOW: Rgb[] = [
  [248, 214, 160],
  [236, 156, 72],
  [190, 84, 24],
];

/** A translucent tint, so that it suits a light and a dark background alike. */
export function tint(value: number, scale: number, strength: number): [...Rgb, number] {
  const share = Math.min(1, Math.abs(value) / scale) ** 0.6;
  return [...(value < 0 ? ORANGE : BLUE), strength * (share || 0)];
}

export interface Paint {
  fill: string;
  ink: string;
}

function ramp(stops: Rgb[]): Paint[] {
  return Array.from({ length: 65 }, (_, step) => {
    const [from, to] = step < 32 ? stops : stops.slice(1);
    const t = step < 32 ? step / 32 : step / 32 - 1;
    const [r, g, b] = from.map((c, k) => Math.round(c + t * (to[k] - c)));
    return {
      fill: `rgb(${r},${g},${b})`,
      ink: 0.3 * r + 0.59 * g + 0.11 * b > 140 ? "#14202b" : "#fff",
    };
  });
}

export const RAMPS = { above: ramp(ABOVE), below: ramp(BELOW) };
const UNKNOWN: Paint = { fill: "rgba(128,128,128,0.28)", ink: "#808080" };

/** Two ramps that break at `bar`. */
export class Scale {
  constructor(
    readonly least: number,
    readonly bar: number,
    readonly most: number,
  ) {}

  paint(value: number): Paint {
    if (Number.isNaN(value)) return UNKNOWN;
    const above = value > this.bar;
    const share = (value - this.bar) / ((above ? this.most : this.least) - this.bar);
    return RAMPS[above ? "above" : "below"][Math.round(64 * Math.min(1, Math.abs(share) || 0))];
  }
}
