/** Draws a matrix: as cells with numbers where they fit, and else as a heat map. */

import { type Child, clamp, div, html, place, setAttributes, uniqueId, update } from "../lib/dom";
import { Viewport } from "../lib/viewport";
import { cellText, cellTint, heatMap, type Matrix, type Position } from "./matrix";

const [LEFT, TOP] = [34, 22];
const [NARROWEST, WIDEST, TALLEST] = [29, 78, 600];

function rowName(name: string): Child[] {
  const [, letter, mode] = /^([xp])(\d+)$/.exec(name) ?? [];
  return letter ? [html("i", {}, letter), html("sub", {}, mode)] : [name];
}

export class Sheet {
  matrix: Matrix = { name: "", rows: [], values: new Float64Array(), scale: 1, editable: false };
  /** The cell with the cursor, and the other corner of the selection. */
  active: Position = [0, 0];
  corner: Position = [0, 0];
  readonly viewport: Viewport;
  readonly element: HTMLElement;
  private readonly id = uniqueId();
  private readonly canvas = html("canvas", {
    class: "cv-heat",
    title: "Zoom in to see the numbers",
    "aria-hidden": true,
  });
  private readonly cells = html("div", { role: "rowgroup" });
  private readonly across = html("div", { class: "cv-across", "aria-hidden": true });
  private readonly down = html("div", { class: "cv-down", "aria-hidden": true });
  private readonly lines = [div("cv-divider"), div("cv-divider")];
  private readonly range = div("cv-range");
  private readonly cursor = div("cv-cursor");
  private painted?: Matrix;
  private w = 1;
  private h = 1;

  constructor(
    signal: AbortSignal,
    private readonly heatSize: number,
  ) {
    const middle = (): Position => {
      const [x, y, w, h] = this.box(this.active);
      return [x + w / 2, y + h / 2];
    };
    this.viewport = new Viewport(
      signal,
      () => this.layout(),
      () => this.draw(),
      middle,
    );
    const { canvas, cells, lines, range, cursor, across, down } = this;
    this.viewport.plane.append(canvas, cells, ...lines, range, cursor, across, down);
    this.element = div("cv-grid", this.viewport.element);
  }

  get size(): number {
    return this.matrix.rows.length;
  }

  private get fontSize(): number {
    return this.w < 44 ? 10 : this.w < 62 ? 11.5 : 13;
  }

  private get padding(): number {
    return this.w < 44 ? 2 : this.w < 66 ? 4 : 7;
  }

  value([i, j]: Position): number {
    return this.matrix.values[i * this.size + j];
  }

  /** The first and the last cell of the selection. */
  get selection(): [Position, Position] {
    const [[a, b], [c, d]] = [this.active, this.corner];
    return [
      [Math.min(a, c), Math.min(b, d)],
      [Math.max(a, c), Math.max(b, d)],
    ];
  }

  show(matrix: Matrix): void {
    this.matrix = matrix;
    [this.active, this.corner] = [this.inside(this.active), this.inside(this.corner)];
    setAttributes(this.viewport.element, {
      role: "grid",
      "aria-label": matrix.name,
      "aria-rowcount": this.size,
      "aria-colcount": this.size,
      "aria-readonly": !matrix.editable,
      "aria-multiselectable": true,
    });
    this.layout();
  }

  inside([i, j]: Position): Position {
    return [clamp(i, 0, this.size - 1), clamp(j, 0, this.size - 1)];
  }

  box([i, j]: Position): [number, number, number, number] {
    return [LEFT + j * this.w, TOP + i * this.h, this.w, this.h];
  }

  at(event: MouseEvent): Position {
    const [x, y] = this.viewport.point(event);
    return this.inside([Math.floor((y - TOP) / this.h), Math.floor((x - LEFT) / this.w)]);
  }

  select(active: Position, corner = active): void {
    [this.active, this.corner] = [this.inside(active), this.inside(corner)];
    this.viewport.reveal(...this.box(this.corner), LEFT, TOP);
    this.draw();
  }

  private layout(): void {
    const { viewport, size } = this;
    if (!size) return;
    let fit = Math.min(WIDEST, (viewport.width - LEFT) / size);
    fit = fit < NARROWEST ? Math.min(fit, this.heatSize / size) : Math.floor(fit);
    viewport.limit((WIDEST - 12) / fit);
    this.w = fit * viewport.zoom;
    this.h = Math.min(this.w, this.w < 44 ? 22 : 28);
    const [width, height] = [size * this.w, size * this.h];
    const tallest = fit < NARROWEST ? this.heatSize + TOP + 1 : TALLEST;
    viewport.resize(LEFT + width, TOP + height, tallest);
    place(this.canvas, LEFT, TOP, width, height);
    this.canvas.hidden = this.w >= NARROWEST;
    if (!this.canvas.hidden && this.painted !== this.matrix) {
      this.painted = this.matrix;
      heatMap(this.matrix, this.canvas);
    }
    const divider = this.matrix.divider ?? 0;
    place(this.lines[0], LEFT + divider * this.w - 1, TOP, 1, divider && height);
    place(this.lines[1], LEFT, TOP + divider * this.h - 1, divider && width, 1);
    this.cells.style.fontSize = `${this.fontSize}px`;
    this.draw();
  }

  /** Only the cells in view exist, and always the active one. */
  private draw(): void {
    const { element } = this.viewport;
    const span = (start: number, length: number, step: number): number[] => {
      const first = Math.floor(start / step);
      const count = Math.min(this.size - first, Math.ceil(length / step) + 1);
      return Array.from({ length: count }, (_, k) => first + k);
    };
    const rows = span(element.scrollTop, TALLEST, this.h);
    const columns = span(element.scrollLeft, this.viewport.width, this.w);
    const shown = new Map(this.w >= NARROWEST ? rows.map((i) => [i, [...columns]]) : []);
    const flagged = [...(this.matrix.flags?.keys() ?? [])].map((key) => key.split(",").map(Number));
    for (const [i, j] of [this.active, ...flagged]) {
      if (!shown.get(i)?.includes(j)) shown.set(i, [...(shown.get(i) ?? []), j]);
    }
    const row = ([i, js]: [number, number[]]): HTMLElement =>
      html("div", { role: "row", "aria-rowindex": i + 1 }, ...js.map((j) => this.cell(i, j)));
    update(this.cells, ...[...shown].map(row));
    update(
      this.across,
      ...this.names(columns, this.w, NARROWEST, (at, w) => [LEFT + at, 0, w, TOP]),
    );
    update(this.down, ...this.names(rows, this.h, 16, (at, h) => [0, at, LEFT - 5, h]));
    const [first, last] = this.selection;
    const [x, y] = this.box(first);
    place(this.range, x, y, (last[1] - first[1] + 1) * this.w, (last[0] - first[0] + 1) * this.h);
    this.range.hidden = String(first) === String(last);
    place(this.cursor, ...this.box(this.active));
    element.setAttribute("aria-activedescendant", `${this.id}-${this.active.join("-")}`);
  }

  private names(
    indices: number[],
    step: number,
    least: number,
    box: (at: number, length: number) => [number, number, number, number],
  ): HTMLElement[] {
    const every = [1, 2, 5, 10, 20, 25, 50, 100].find((k) => k * step >= least) ?? 200;
    const length = Math.max(step, least);
    return indices
      .filter((k) => k % every === 0)
      .map((k) => {
        const name = html("span", {}, html("span", {}, ...rowName(this.matrix.rows[k])));
        place(name, ...box(Math.max(0, (k + 0.5) * step - length / 2), length));
        return name;
      });
  }

  private cell(i: number, j: number): HTMLElement {
    const { matrix } = this;
    const [value, flag] = [this.value([i, j]), matrix.flags?.get(`${i},${j}`)];
    const [absent, marked] = [Number.isNaN(value), matrix.marked?.(i, j)];
    const [first, last] = this.selection;
    // In Arial a digit is 0.556 em wide, and the minus sign and the point together 0.862 em.
    const width = 2 + Math.floor(((this.w - this.padding - 1) / this.fontSize - 0.862) / 0.556);
    const text = flag?.text ?? cellText(matrix, i, j, width);
    const spoken = flag?.message ?? (absent ? "no value" : value);
    const cell = html("div", {
      id: `${this.id}-${i}-${j}`,
      class: `cv-cell${absent ? " cv-absent" : ""}${marked ? " cv-marked" : ""}`,
      role: "gridcell",
      title: flag?.message ?? (absent ? undefined : value),
      "data-cell": `${i},${j}`,
      "aria-colindex": j + 1,
      "aria-label": `${matrix.rows[i]}, ${matrix.rows[j]}: ${spoken}${marked ? `, ${matrix.markedAs}` : ""}`,
      "aria-selected": first[0] <= i && i <= last[0] && first[1] <= j && j <= last[1],
      "aria-invalid": flag ? true : undefined,
    });
    place(cell, ...this.box([i, j]));
    cell.style.lineHeight = `${this.h}px`;
    if (this.w >= NARROWEST) {
      cell.textContent = text;
      cell.style.paddingRight = `${this.padding}px`;
      if (!flag && !absent) cell.style.backgroundColor = cellTint(matrix, value);
    }
    return cell;
  }
}
