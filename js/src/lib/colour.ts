/** Blue against orange, which readers with any common colour blindness can tell apart. */

type Rgb = [number, number, number];

export const [BLUE, ORANGE, GREY, PINK] = ["#2c7bce", "#e27824", "#8a8f98", "#d6336c"];
const POSITIVE: Rgb = [44, 123, 206];
const NEGATIVE: Rgb = [226, 120, 36];
/** From amber to blue it grows steadily darker, so its order survives colour blindness and grey print. */
const STOPS: Rgb[] = [
  [234, 176, 62],
  [70, 160, 168],
  [52, 92, 190],
];

/** A translucent tint, so that it suits a light and a dark background alike. */
export function tint(value: number, scale: number, strength: number): [...Rgb, number] {
  const share = Math.min(1, Math.abs(value) / scale) ** 0.6;
  return [...(value < 0 ? NEGATIVE : POSITIVE), strength * (share || 0)];
}

export interface Paint {
  fill: string;
  rgb: Rgb;
  ink: string;
}

function ramp(stops: Rgb[]): Paint[] {
  return Array.from({ length: 65 }, (_, step) => {
    const [from, to] = step < 32 ? stops : stops.slice(1);
    const t = step < 32 ? step / 32 : step / 32 - 1;
    const [r, g, b] = from.map((c, k) => Math.round(c + t * (to[k] - c)));
    return {
      fill: `rgb(${r},${g},${b})`,
      rgb: [r, g, b],
      ink: 0.3 * r + 0.59 * g + 0.11 * b > 140 ? "#14202b" : "#fff",
    };
  });
}

export const RAMP = ramp(STOPS);
const UNKNOWN: Paint = { fill: "rgb(150,150,150)", rgb: [150, 150, 150], ink: "#14202b" };

/** One ramp from `least` to `most`. It has no break: colour never says that a cut has passed. */
export class Scale {
  constructor(
    readonly least: number,
    readonly most: number,
  ) {}

  paint(value: number): Paint {
    if (Number.isNaN(value)) return UNKNOWN;
    const share = (value - this.least) / (this.most - this.least);
    return RAMP[Math.round(64 * Math.max(0, Math.min(1, share || 0)))];
  }
}
