/** SVG paths for the two marks: a disc above the threshold, and a square below it. */

export const round = (value: number): number => Math.round(value * 100) / 100;

export function disc(x: number, y: number, radius: number): string {
  const r = round(radius);
  return `M${round(x - r)} ${round(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
}

export function square(x: number, y: number, r: number): string {
  return `M${round(x - r)} ${round(y - r)}h${round(2 * r)}v${round(2 * r)}h${round(-2 * r)}z`;
}
