/** What a grid shows, and the same as a heat map or a picture. */

import { tint } from "../lib/colour";
import { caption, html, svg } from "../lib/dom";
import { fitted } from "../lib/format";
import type { Picture } from "../lib/saving";

export type Position = [number, number];

export interface Flag {
  text: string;
  message: string;
}

export interface Matrix {
  name: string;
  rows: string[];
  /** Row by row. NaN is an entry that does not exist. */
  values: Float64Array;
  /** The size of the values that get the full tint. */
  scale: number;
  editable: boolean;
  /** The row at which a line divides the blocks, or 0. */
  divider?: number;
  /** Entries to frame, and the words for that. */
  marked?: (i: number, j: number) => boolean;
  markedAs?: string;
  /** Entries that were not measured but filled in. They stand in brackets. */
  filled?: (i: number, j: number) => boolean;
  /** What was typed but not accepted, by "i,j". */
  flags?: Map<string, Flag>;
}

export function cellTint(matrix: Matrix, value: number): string {
  return `rgba(${tint(value, matrix.scale, 0.5)})`;
}

export function cellText(matrix: Matrix, i: number, j: number, width: number): string {
  const value = matrix.values[i * matrix.rows.length + j];
  if (Number.isNaN(value)) return "";
  return matrix.filled?.(i, j)
    ? `(${fitted(value, matrix.scale, width - 2)})`
    : fitted(value, matrix.scale, width);
}

/** One pixel for each entry. Marked entries are drawn at full strength. */
export function heatMap(matrix: Matrix, canvas = html("canvas")): HTMLCanvasElement {
  const size = matrix.rows.length;
  const image = new ImageData(size, size);
  matrix.values.forEach((value, k) => {
    const faint = matrix.marked && !matrix.marked(Math.floor(k / size), k % size);
    const [r, g, b, alpha] = Number.isNaN(value)
      ? [128, 128, 128, 0.1]
      : tint(value, matrix.scale, faint ? 0.55 : 1);
    image.data.set([r, g, b, 255 * alpha], 4 * k);
  });
  canvas.width = canvas.height = size;
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** Matrices side by side, `columns` to a row, over a line of text. */
export function picture(matrices: Matrix[], columns: number, footer: string): Picture {
  const size = matrices[0].rows.length;
  const [w, h] = size > 40 ? [600 / size, 600 / size] : [66, 26];
  const [across, down] = [size * w + 56, size * h + 62];
  const parts: SVGElement[] = matrices.map((matrix, index) => {
    const [x, y] = [42 + (index % columns) * across, 48 + Math.floor(index / columns) * down];
    const group = svg("g", { transform: `translate(${x} ${y})` });
    group.append(caption((size * w) / 2, -28, matrix.name, { "font-size": 15 }));
    matrix.rows.forEach((name, k) => {
      if (k % Math.ceil(34 / w)) return;
      group.append(caption((k + 0.5) * w, -7, name));
      group.append(caption(-6, (k + 0.5) * h + 4, name, { "text-anchor": "end" }));
    });
    if (size > 40) {
      const href = heatMap(matrix).toDataURL();
      group.append(
        svg("image", { href, width: 600, height: 600, style: "image-rendering:pixelated" }),
      );
    } else group.append(...cells(matrix, w, h));
    return group;
  });
  const height = Math.ceil(matrices.length / columns) * down + 20;
  parts.push(caption(12, height - 10, footer, { "text-anchor": "start" }));
  return { width: Math.max(columns * across, 6 * footer.length + 24), height, parts };
}

function cells(matrix: Matrix, w: number, h: number): SVGElement[] {
  const size = matrix.rows.length;
  return Array.from(matrix.values).flatMap((value, k) => {
    const [i, j] = [Math.floor(k / size), k % size];
    const [r, g, b, alpha] = Number.isNaN(value)
      ? [128, 128, 128, 0.08]
      : tint(value, matrix.scale, 0.5);
    const frame = matrix.marked?.(i, j) ? { stroke: "#111", "stroke-width": 1.2 } : {};
    const box = { x: j * w + 1, y: i * h + 1, width: w - 2, height: h - 2 };
    const text = cellText(matrix, i, j, 8);
    return [
      svg("rect", {
        ...box,
        fill: `rgb(${r},${g},${b})`,
        "fill-opacity": alpha.toFixed(3),
        ...frame,
      }),
      caption((j + 1) * w - 7, i * h + 17, text, { "text-anchor": "end", "font-size": 12 }),
    ];
  });
}
