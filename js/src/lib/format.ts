/** Numbers as text. */

function minus(text: string): string {
  return /[1-9]/.test(text) ? text.replaceAll("-", "−") : text.replace("-", "");
}

export function fixed(value: number, places: number): string {
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  return minus(Math.abs(value) >= 1e6 ? value.toExponential(2) : value.toFixed(places));
}

export function significant(value: number, digits: number): string {
  return Number.isFinite(value)
    ? minus(String(Number(value.toPrecision(digits))))
    : fixed(value, 0);
}

/** A matrix entry in at most `width` characters, with the decimals that `scale` leaves room for. */
export function fitted(value: number, scale: number, width: number): string {
  if (value === 0) return "0";
  const whole = Math.max(1, Math.floor(Math.log10(scale)) + 1);
  // In the narrowest cells the zero before the point gives way to a decimal.
  const terse = width < 5 && Math.abs(value) < 1;
  const places = Math.min(5, width - (terse ? 0 : whole) - 2);
  if (whole >= width || scale < 10 ** -Math.max(places, 2)) {
    return minus(value.toExponential(Math.max(0, Math.min(3, width - 6))).replace("+", ""));
  }
  const text = fixed(value, Math.max(0, places));
  return terse ? text.replace(/^(−?)0\./, "$1.") : text;
}

/** The least and the largest finite value; [∞, −∞] if there is none. */
export function extent(values: Iterable<number>): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  return [least, most];
}

export function largestSize(values: Iterable<number>): number {
  const [least, most] = extent(values);
  return Math.max(-least, most, 1e-300);
}

/** About `count` round values from `least` to `most`. */
export function ticks(least: number, most: number, count: number): number[] {
  const rough = (most - least) / count || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((k) => k * power >= rough) ?? 10);
  const first = Math.ceil(least / step - 1e-9);
  const length = Math.floor(most / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}
