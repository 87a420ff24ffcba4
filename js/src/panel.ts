/** The head of the Explorer: the verdict, the settings, and the ways in and out. */

import { div, fill, html } from "./lib/dom";
import { type Busy, button, field, menu, progressBar, status, thresholdField } from "./lib/inputs";
import { type Host, warning, widget } from "./lib/model";
import { typeset } from "./lib/symbols";
import { exporter } from "./panel/exporter";
import { type Importing, importer } from "./panel/importer";

interface State extends Busy, Importing {
  method: string;
  witnesses: string;
  compare: string | null;
  threshold: number;
  test: string;
  _stopped: boolean;
  _verdict: {
    level: string;
    headline: string;
    claims: { name: string; status: string; evidence: string }[];
    warnings: string[];
    notes: string[];
    context: string;
    source: string;
    hasSigma: boolean;
    complete: boolean;
    /** Two recoveries side by side: a caption, and rows under a header. */
    comparison: [string, string[][]] | null;
  } | null;
}

const RECOVERIES: [string, string][] = [
  ["minimax", "minimax"],
  ["least_squares", "least squares"],
  ["unweighted", "unweighted"],
  ["shift", "shift"],
];
const MARKS: Record<string, string> = { shown: "✓", "not shown": "○", "not tested": "–" };

function settings(host: Host<State>): HTMLElement[] {
  const method = menu("Recovery", RECOVERIES, (value) => host.set("method", value));
  const compare = menu("Compare with", [["", "none"], ...RECOVERIES], (value) =>
    host.set("compare", value || null),
  );
  const kinds: [string, string][] = [
    ["eigenvector", "eigenvector"],
    ["optimal", "optimal"],
  ];
  const witnesses = menu("Witnesses", kinds, (value) => host.set("witnesses", value));
  const tests: [string, string][] = [
    ["auto", "automatic"],
    ["chi2", "χ²"],
    ["held_out", "held-out"],
  ];
  const test = menu("Test", tests, (value) => host.set("test", value));
  test.title = "Choose the test before you look at its result.";
  const [testField, threshold] = [field("Test", test), thresholdField(host)];
  const resume = button("Resume", "Finish the work that was stopped", () => host.send("resume"));
  const drawers = [importer(host), exporter(host)];
  const openers = ["Load data", "Export"].map((label, k) =>
    button(label, "", () => open(drawers[k].hidden ? k : -1)),
  );
  function open(chosen: number): void {
    drawers.forEach((drawer, k) => {
      drawer.hidden = k !== chosen;
      openers[k].setAttribute("aria-expanded", String(k === chosen));
    });
  }
  open(-1);
  host.watch(["method", "compare", "witnesses", "test", "_stopped", "_verdict"], () => {
    [method.value, witnesses.value] = [host.get("method"), host.get("witnesses")];
    compare.value = host.get("compare") ?? "";
    resume.hidden = !host.get("_stopped");
    test.value = host.get("test");
    testField.hidden = threshold.hidden = host.get("_verdict")?.hasSigma === false;
  });
  const fields = [
    field("Recovery", method),
    field("Compare with", compare),
    field("Witnesses", witnesses),
  ];
  return [
    div(
      "cv-toolbar cv-settings",
      ...fields,
      testField,
      threshold,
      div("cv-tools", resume, ...openers),
    ),
    ...drawers,
  ];
}

function build(host: Host<State>): void {
  const [headline, context] = [status("cv-headline"), div("cv-muted cv-context")];
  const [claims, remarks, comparison] = [
    html("ul", { class: "cv-claims" }),
    div(""),
    div("cv-comparison cv-result"),
  ];
  const verdictBox = div("cv-result", claims, remarks);
  const outdated = html("span", { class: "cv-outdated" }, "outdated");
  const top = div(
    "cv-top",
    div("", div("cv-result", headline, context), outdated),
    progressBar(host),
  );
  host.root.append(top, verdictBox, ...(host.get("_live") ? settings(host) : []), comparison);

  function show(): void {
    const verdict = host.get("_verdict");
    // A partial verdict is shorter, and the editor below must not jump under the pointer.
    verdictBox.style.minHeight = verdict?.complete ? "" : `${verdictBox.offsetHeight}px`;
    host.root.dataset.level = verdict?.level ?? "pending";
    fill(headline, ...typeset(verdict?.headline ?? "No verdict yet"));
    context.textContent = [verdict?.context, verdict?.source].filter(Boolean).join(" · ");
    const items = (verdict?.claims ?? []).map(({ name, status, evidence }) => {
      const waiting = status === "not tested" && !verdict?.complete;
      return html(
        "li",
        { "data-status": status },
        html("b", {}, name),
        html(
          "span",
          { class: "cv-status" },
          `${MARKS[status]} ${waiting ? "not tested yet" : status}`,
        ),
        html("span", { class: "cv-muted" }, ...typeset(waiting ? "\u00a0" : evidence)),
      );
    });
    fill(claims, ...items);
    const warnings = (verdict?.warnings ?? []).map(warning);
    fill(remarks, ...warnings, div("cv-note", ...typeset(verdict?.notes.join(" ") ?? "")));
    const [title, rows] = verdict?.comparison ?? ["", []];
    const columns = (rows[0] ?? []).map((_, k) =>
      html("tr", {}, ...rows.map((row, r) => html(k && r ? "td" : "th", {}, row[k]))),
    );
    fill(
      comparison,
      title && html("table", {}, html("caption", {}, ...typeset(title)), ...columns),
    );
  }

  // A partial verdict waits a moment, since the whole one usually follows at once.
  let waiting = 0;
  host.watch(["_verdict"], () => {
    if (host.get("_verdict")?.complete || !headline.textContent) show();
    else if (!waiting) {
      waiting = setTimeout(() => {
        waiting = 0;
        show();
      }, 250);
    }
  });
}

export default widget("panel", "Verdict and settings", build);
