/** The form that brings in a file or pasted text. Python reads it again at every change. */

import { div, fill, html } from "../lib/dom";
import { button, field, menu, status } from "../lib/inputs";
import type { Host } from "../lib/model";
import { typeset } from "../lib/symbols";

export interface Importing {
  /** How the last import was read, or why it was not. */
  _reading: { ok: boolean; lines: string[] } | null;
}

/** A Jupyter server drops the connection on a message of over 10 MiB. */
const MOST_BYTES = 9 * 2 ** 20;
const AS_STATED: [string, string] = ["", "as the file says"];

export function importer(host: Host<Importing>): HTMLElement {
  const file = html("input", { type: "file", "aria-label": "Matrix file" });
  const errorFile = html("input", { type: "file", "aria-label": "Error file" });
  const text = html("textarea", { rows: 3, spellcheck: "false", "aria-label": "Matrix text" });
  text.placeholder = "…or paste a matrix: from a spreadsheet, NumPy, MATLAB, Mathematica or LaTeX";
  const small = (name: string, placeholder: string): HTMLInputElement =>
    html("input", { type: "text", placeholder, "aria-label": name });
  const [sigma, key, index] = [
    small("Error value", "0.01 or a name"),
    small("Variable", "if several"),
    small("Index", "from 0"),
  ];
  const ordering = menu(
    "Ordering",
    [AS_STATED, ["xxpp", "xxpp: x1 x2 … p1 p2 …"], ["xpxp", "xpxp: x1 p1 x2 p2 …"]],
    read,
  );
  const vacuum = menu(
    "Vacuum variance",
    [
      AS_STATED,
      ["0.25", "¼"],
      ["0.5", "½ (QuTiP)"],
      ["1", "1 (The Walrus, Strawberry Fields)"],
      ["2", "2 (Piquasso)"],
    ],
    read,
  );
  const decimal = menu(
    "Decimal mark",
    [
      ["", "detect"],
      [".", "point"],
      [",", "comma"],
    ],
    read,
  );
  const outcome = status("cv-reading");

  // What was said of one matrix is not carried over to the next, unless the user asks for that.
  const settings = [sigma, key, index, ordering, vacuum, decimal];
  let used = false;
  let restore = (): void => {};
  const again = button("Use them again", "Apply the last matrix's settings to this one", () => {
    restore();
    cleared.hidden = true;
    read();
  });
  const cleared = div(
    "cv-warning",
    "This is a new matrix, so the error bars and the settings of the last one were cleared. ",
    again,
  );
  cleared.hidden = true;

  function newMatrix(): void {
    const [values, files] = [settings.map(({ value }) => value), [...(errorFile.files ?? [])]];
    if (used && (files.length || values.some(Boolean))) {
      restore = () => {
        const chosen = new DataTransfer();
        for (const item of files) chosen.items.add(item);
        errorFile.files = chosen.files;
        for (const [k, input] of settings.entries()) input.value = values[k];
      };
      for (const input of [errorFile, ...settings]) input.value = "";
      cleared.hidden = false;
    }
    used = false;
  }

  function show(reading: Importing["_reading"]): void {
    const line = (line: string, k: number): HTMLElement =>
      div(reading?.ok && !k ? "" : "cv-problem", reading?.ok && !k ? "✓ " : "⚠ ", ...typeset(line));
    fill(outcome, ...(reading?.lines ?? []).map(line));
  }

  async function read(): Promise<void> {
    const matrix = file.files?.[0] ?? (text.value.trim() && new File([text.value], "pasted text"));
    if (!matrix) return;
    const files = [matrix, ...(errorFile.files ?? [])];
    if (files.reduce((sum, { size }) => sum + size, 0) > MOST_BYTES) {
      return show({
        ok: false,
        lines: ["An upload is limited to 9 MiB. Read this file with cv.load."],
      });
    }
    const inputs = Object.entries({ sigma, key, index, ordering, vacuum, decimal });
    const options = Object.fromEntries(inputs.map(([name, input]) => [name, input.value.trim()]));
    try {
      const buffers = await Promise.all(files.map((item) => item.arrayBuffer()));
      host.send("read", { names: files.map(({ name }) => name), options }, buffers);
    } catch {
      show({ ok: false, lines: ["The file has changed or cannot be read. Choose it again."] });
    }
  }

  let typing = 0;
  let length = 0;
  text.addEventListener("input", (event) => {
    // One character more or less mends the same matrix. Anything else may be another.
    const typed = /^(insertText|insertLineBreak|deleteContent)/.test(event.inputType);
    if (
      !typed ||
      !length ||
      Math.abs(text.value.length - length) > 1 ||
      (event.data?.length ?? 0) > 1
    )
      newMatrix();
    length = text.value.length;
    file.value = "";
    clearTimeout(typing);
    typing = setTimeout(read, 250);
  });
  file.addEventListener("change", () => {
    [text.value, length] = ["", 0];
    newMatrix();
  });
  for (const input of [file, errorFile, sigma, key, index]) input.addEventListener("change", read);
  const clear = button("×", "Remove the error file", () => {
    errorFile.value = "";
    read();
  });
  host.watch(["_reading"], () => {
    used ||= Boolean(host.get("_reading")?.ok);
    show(host.get("_reading"));
  });
  return div(
    "cv-drawer",
    div(
      "cv-toolbar",
      field("Matrix", file),
      field("Variable or sheet", key),
      field("Index in a stack", index),
    ),
    text,
    div("cv-toolbar", field("Errors σ", sigma), field("or a file", errorFile), clear),
    div(
      "cv-toolbar",
      field("Ordering", ordering),
      field("Vacuum variance", vacuum),
      field("Decimal mark", decimal),
    ),
    cleared,
    outcome,
  );
}
