/** The spreadsheet behaviour of a sheet: keys, mouse, clipboard and the entry box. */

import { html, place } from "../lib/dom";
import type { Position } from "./matrix";
import { Sheet } from "./sheet";

/** Python reads what is typed or pasted, so that one parser serves files and cells. */
export interface Actions {
  edit(at: Position, text: string): void;
  paste(first: Position, last: Position, step: number, text: string): void;
  dismiss(at: Position): void;
  history(direction: "undo" | "redo"): void;
  moved?(at: Position): void;
}

const STEPS: Record<string, Position> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
  Home: [0, -1e4],
  End: [0, 1e4],
};

export class Grid extends Sheet {
  private readonly input = html("input", { class: "cv-entry", hidden: true, spellcheck: "false" });
  /** The cell being typed in, what it held, and whether arrows move the caret or the cursor. */
  private entry?: { at: Position; before: string; caret: boolean };
  private leaving = false;

  constructor(
    signal: AbortSignal,
    heatSize: number,
    private readonly actions: Actions,
  ) {
    super(signal, heatSize);
    const { element, plane } = this.viewport;
    plane.append(this.input);
    element.addEventListener("keydown", (event) => {
      if (event.isComposing) return;
      if (this.entry ? this.entryKey(event) : this.gridKey(event)) event.preventDefault();
    });
    plane.addEventListener("pointerdown", (event) => {
      if (event.target === this.input || event.button) return;
      this.finish(true);
      plane.setPointerCapture(event.pointerId);
      this.move(this.at(event), event.shiftKey);
    });
    // The cell under the pointer is redrawn, so the browser could not tell what to focus.
    plane.addEventListener("mousedown", (event) => {
      if (event.target === this.input) return;
      event.preventDefault();
      element.focus({ preventScroll: true });
    });
    plane.addEventListener("pointermove", (event) => {
      if (plane.hasPointerCapture(event.pointerId)) this.move(this.at(event), true);
    });
    plane.addEventListener("dblclick", () => this.begin());
    this.input.addEventListener("blur", () => this.finish(true, false));
    for (const type of ["copy", "paste"] as const) {
      document.addEventListener(type, (event) => this.clipboard(event), { capture: true, signal });
    }
  }

  private move(to: Position, extend = false): void {
    if (extend) this.select(this.active, to);
    else {
      this.select(to);
      this.actions.moved?.(this.active);
    }
  }

  private step([di, dj]: Position, extend = false): void {
    const [row, column] = this.arrangement.shown(extend ? this.corner : this.active);
    this.move(this.arrangement.entry([row + di, column + dj]), extend);
  }

  /** Go to the next or the last cell in reading order; false at either end. */
  private tab(back: boolean): boolean {
    const [[row, column], { columns }] = [this.arrangement.shown(this.active), this.arrangement];
    const next = row * columns + column + (back ? -1 : 1);
    if (next < 0 || next >= this.size * columns) return false;
    this.move(this.arrangement.entry([Math.floor(next / columns), next % columns]));
    return true;
  }

  private gridKey(event: KeyboardEvent): boolean {
    const { key, shiftKey } = event;
    const command = event.ctrlKey || event.metaKey;
    const leaving = this.leaving;
    if (key !== "Shift") this.leaving = key === "Escape";
    if (key in STEPS) {
      const far = command ? this.size : 1;
      this.step([STEPS[key][0] * far, STEPS[key][1] * far], shiftKey);
    } else if (command) return this.commandKey(key.toLowerCase(), shiftKey);
    else if (key === "Tab") return this.matrix.editable && !leaving && this.tab(shiftKey);
    else if (key === "Escape") {
      this.select(this.active);
      if (this.matrix.flags?.has(String(this.active))) this.actions.dismiss(this.active);
    } else if (key === "Enter" || key === "F2") this.begin();
    else if (key === "Backspace" || key === "Delete") this.begin("");
    else if (key.length === 1 && !event.altKey) this.begin(key);
    else return false;
    return true;
  }

  private commandKey(key: string, shift: boolean): boolean {
    if (key === "a") this.select([this.size - 1, this.size - 1], [0, 0]);
    else if (key === "z" || key === "y")
      this.actions.history(key === "y" || shift ? "redo" : "undo");
    else return this.viewport.zoomKey(key);
    return true;
  }

  private entryKey({ key, shiftKey }: KeyboardEvent): boolean {
    const arrow = key.startsWith("Arrow") && !this.entry?.caret;
    if (!arrow && !["Enter", "Tab", "Escape"].includes(key)) return false;
    this.finish(key !== "Escape");
    if (arrow) this.step(STEPS[key]);
    else if (key === "Enter") this.step([shiftKey ? -1 : 1, 0]);
    else if (key === "Tab") this.tab(shiftKey);
    return true;
  }

  private begin(typed?: string): void {
    const { input, active, matrix } = this;
    if (!matrix.editable || this.entry) return;
    const value = this.value(active);
    const before =
      matrix.flags?.get(String(active))?.text ?? (Number.isNaN(value) ? "" : String(value));
    this.entry = { at: active, before, caret: typed === undefined };
    const [x, y, w, h] = this.box(active);
    const [width, height] = [
      Math.max(w, typed === undefined ? 7.5 * before.length + 14 : 0, 72),
      Math.max(h, 24),
    ];
    const { offsetWidth, offsetHeight } = this.viewport.plane;
    place(
      input,
      Math.max(0, Math.min(x, offsetWidth - width)),
      Math.min(y, offsetHeight - height),
      width,
      height,
    );
    input.setAttribute("aria-label", `${matrix.rows[active[0]]}, ${matrix.rows[active[1]]}`);
    input.hidden = false;
    input.value = typed ?? before;
    input.focus();
  }

  /** An entry that was opened but not changed is not sent, so it keeps every bit. */
  private finish(keep: boolean, refocus = true): void {
    const { entry, input } = this;
    if (!entry) return;
    this.entry = undefined;
    if (refocus) this.viewport.element.focus({ preventScroll: true });
    input.hidden = true;
    if (keep && input.value.trim() && input.value !== entry.before)
      this.actions.edit(entry.at, input.value);
  }

  private clipboard(event: ClipboardEvent): void {
    if (!this.viewport.element.matches(":focus") || !event.clipboardData) return;
    event.preventDefault();
    event.stopPropagation();
    const [first, last, step] = this.selection;
    if (event.type === "paste") {
      if (this.matrix.editable)
        this.actions.paste(first, last, step, event.clipboardData.getData("text/plain"));
      return;
    }
    const lines = [];
    for (let i = first[0]; i <= last[0]; i += step) {
      const row = [];
      for (let j = first[1]; j <= last[1]; j += step) row.push(this.value([i, j]));
      lines.push(row.join("\t"));
    }
    event.clipboardData.setData("text/plain", lines.join("\n"));
  }
}
