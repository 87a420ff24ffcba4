/** BipartitionLattice. */

import { Diagram } from "./lattice/diagram";
import { LEGEND, legend } from "./lattice/legend";
import { Scale } from "./lib/colour";
import { type CutData, Cuts } from "./lib/cuts";
import { type Child, caption, div, fill, html, setAttributes, svg } from "./lib/dom";
import { extent, fixed } from "./lib/format";
import { field, heading, menu, setOptions, status, thresholdField } from "./lib/inputs";
import { floats, type Host, widget } from "./lib/model";
import { type Picture, saveButtons } from "./lib/saving";
import { typeset } from "./lib/symbols";

type Metric = "s0" | "sigmas" | "margin" | "log_negativity";

interface State {
  selected: string | null;
  colour_by: Metric;
  threshold: number;
  _data: CutData & {
    metrics: Partial<Record<Metric, DataView>>;
    /** Margins up to this could come from rounding. */
    marginFloor: number;
    exhaustive: boolean;
    summary: string;
    convention: string;
  };
}

/** For each metric: its name, its decimals, and what a reader must know about it. */
const METRICS: Record<Metric, [string, number, string]> = {
  s0: ["s₀", 2, "s₀ is the paper's figure, not a significance: claims rest on the certified σ."],
  sigmas: [
    "certified σ",
    2,
    "Certified σ assumes independent Gaussian errors of the stated size. Grey cuts have no certificate.",
  ],
  margin: ["margin", 4, "The margin 1 − G/B takes no account of errors."],
  log_negativity: [
    "log. negativity",
    3,
    "In ebits, for the Gaussian state with covariance γ*. It takes no account of errors.",
  ],
};

function build(host: Host<State>): void {
  let cuts: Cuts;
  let metrics: Map<Metric, Float64Array>;
  let metric: Metric;
  let key: () => SVGElement;

  const figures = (cut: number): [string, string][] =>
    [...metrics]
      .filter(([, values]) => !Number.isNaN(values[cut]))
      .map(([name, values]) => [METRICS[name][0], fixed(values[cut], METRICS[name][1])]);
  const describe = (cut: number): Child[] => [
    html("b", {}, cuts.short(cut), cut === diagram.weakest && cuts.count > 1 && " (weakest)"),
    cuts.named(cut) && html("span", {}, cuts.named(cut)),
    ...figures(cut).map(([name, text]) =>
      html(
        "span",
        { class: "cv-figure" },
        html("span", { class: "cv-muted" }, ...typeset(name)),
        text,
      ),
    ),
  ];
  const choose = (cut: number): void => {
    diagram.select(cut);
    host.set("selected", cuts.label(cut));
  };
  const spoken = (cut: number): string => `${cuts.short(cut)}: ${figures(cut).join("; ")}`;
  const diagram: Diagram = new Diagram(host.signal, { choose, describe, spoken });

  const colours = menu("Colour by", [], (value) => host.set("colour_by", value as Metric));
  const threshold = thresholdField(host);
  const finder = html("input", {
    type: "text",
    placeholder: "Find a cut",
    "aria-label": "Find a cut",
  });
  const [summary, note, readout] = [
    html("span", { class: "cv-muted" }),
    div("cv-note"),
    status("cv-readout cv-result"),
  ];
  const legendBox = svg("svg", {
    ...LEGEND,
    class: "cv-legend cv-result",
    role: "img",
    "aria-label": "Colour scale",
  });
  const tools = div("cv-tools", saveButtons("lattice", draw));
  const body = div(
    "",
    div("cv-toolbar", field("Colour", colours), threshold, finder),
    diagram.element,
    div("cv-toolbar", legendBox, div("cv-tools", diagram.viewport.buttons)),
    readout,
  );
  host.root.append(heading("Bipartitions", summary, tools), body, note);

  finder.addEventListener("input", () => {
    finder.removeAttribute("aria-invalid");
    if (cuts.find(finder.value) >= 0) choose(cuts.find(finder.value));
  });
  finder.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const found = cuts.find(finder.value) >= 0;
    setAttributes(finder, { "aria-invalid": !found });
    if (found) return diagram.viewport.element.focus();
    fill(
      readout,
      html(
        "span",
        { class: "cv-problem" },
        `⚠ “${finder.value}” is not among these cuts. Write it as ${cuts.short(0)}.`,
      ),
    );
  });

  function draw(): Picture {
    const { scene, weakest } = diagram;
    if (!scene) return { width: 1, height: 1, parts: [] };
    const [width, height] = [scene.layout.width * scene.zoom, scene.layout.height * scene.zoom];
    const nodes = svg("g");
    for (let cut = 0; cut < cuts.count; cut++) nodes.append(scene.node(cut));
    const { summary, convention } = host.get("_data");
    const parts = [
      ...scene.backdrop(),
      nodes,
      ...(weakest < 0 ? [] : [scene.pointer(weakest)]),
      svg("g", { transform: `translate(10 ${height})` }, key()),
      caption(10, height + 50, `${summary}; ${convention}`, { "text-anchor": "start" }),
    ];
    return { width, height: height + 60, parts };
  }

  function showData(): void {
    const data = host.get("_data");
    cuts = new Cuts(data);
    metrics = new Map(
      Object.entries(data.metrics).map(([name, view]) => [name as Metric, floats(view)]),
    );
    setOptions(
      colours,
      [...metrics.keys()].map((name) => [name, METRICS[name][0]]),
    );
    summary.textContent = data.summary;
  }

  let shown: State["_data"] | undefined;
  function showColours(): void {
    const data = host.get("_data");
    body.hidden = tools.hidden = !data?.sides.byteLength;
    note.textContent = "No scan yet.";
    if (!data) return;
    if (data !== shown) showData();
    shown = data;
    metric = metrics.has(host.get("colour_by")) ? host.get("colour_by") : "margin";
    const values = metrics.get(metric) ?? new Float64Array();
    const inSigmas = metric === "s0" || metric === "sigmas";
    const bar = inSigmas ? host.get("threshold") : data.marginFloor;
    const [least, most] = extent(values);
    const scale = new Scale(Math.min(0, Number(least.toFixed(4))), bar, Math.max(bar, most));
    key = () =>
      legend(
        scale,
        METRICS[metric][0],
        inSigmas || bar > 2e-3 ? fixed(bar, 3).replace(/\.?0+$/, "") : "0",
      );
    [colours.value, threshold.hidden] = [metric, !inSigmas];
    diagram.show({ cuts, values, scale, places: METRICS[metric][1] });
    fill(legendBox, key());
    const partial =
      !data.exhaustive &&
      html("b", {}, "Not exhaustive: nothing follows about the cuts not shown. ");
    const text = cuts.count
      ? `${METRICS[metric][2]} Convention: ${data.convention}.`
      : "One mode has no bipartitions.";
    fill(note, partial, ...typeset(text));
    showSelection();
  }

  function showSelection(): void {
    if (!shown) return;
    const cut = cuts.find(host.get("selected") ?? "");
    diagram.select(cut);
    fill(readout, ...(cut < 0 ? ["Click a cut, or use the arrow keys."] : describe(cut)));
  }

  host.watch(["_data", "colour_by", "threshold"], showColours);
  host.watch(["selected"], showSelection);
}

export default widget("lattice", "Bipartition lattice", build);
