/** BipartitionLattice. */

import { Diagram } from "./lattice/diagram";
import { LEGEND, legend } from "./lattice/legend";
import { Scale } from "./lib/colour";
import { type CutData, Cuts } from "./lib/cuts";
import { type Child, caption, div, fill, html, setAttributes, svg } from "./lib/dom";
import { extent, fixed } from "./lib/format";
import { field, heading, menu, setOptions, status, thresholdField } from "./lib/inputs";
import type { Standing } from "./lib/marks";
import { bytes, floats, type Host, widget } from "./lib/model";
import { type Picture, saveButtons } from "./lib/saving";
import { typeset } from "./lib/symbols";

type Metric = "s0" | "sigmas" | "margin" | "best_margin" | "log_negativity";
type Metrics = Partial<Record<Metric, DataView>>;

interface State {
  selected: string | null;
  colour_by: Metric;
  threshold: number;
  _data: CutData & {
    metrics: Metrics;
    exhaustive: boolean;
    summary: string;
    convention: string;
  };
  /** What the verdict rests on. */
  _standing: Standing & {
    metrics: Metrics;
    weakest: string | null;
    marker: string;
    exact: boolean;
  };
}

/** For each metric: its name, its decimals, and what a reader must know about it. */
const METRICS: Record<Metric, [string, number, string]> = {
  s0: ["s₀", 2, "Colour is the paper's s₀, which is not a significance."],
  sigmas: ["significance in σ", 2, "Grey cuts have no significance."],
  margin: ["margin", 4, "The margin 1 − G/B takes no account of errors."],
  best_margin: ["best margin", 4, "The verdict rests on it: local squeezing does not change it."],
  log_negativity: [
    "log₂ negativity",
    3,
    "In ebits (base 2), for the Gaussian state with covariance γ*. It takes no account of errors.",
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
  const stands = (cut: number): string => {
    const { names, cuts } = host.get("_standing");
    return names[cuts.getUint8(cut)];
  };
  const describe = (cut: number): Child[] => [
    html(
      "b",
      {},
      cuts.short(cut),
      cut === diagram.weakest && cuts.count > 1 && ` (${host.get("_standing").marker})`,
    ),
    html("span", { class: "cv-standing" }, ...typeset(stands(cut))),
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
  const spoken = (cut: number): string =>
    `${cuts.short(cut)}: ${stands(cut)}; ${figures(cut).join("; ")}`;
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
    "aria-label": "Colour scale and marks",
  });
  const tools = div("cv-tools", saveButtons(host, "lattice", draw));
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
    const parts = [
      ...scene.backdrop(),
      nodes,
      ...(weakest < 0 ? [] : [scene.pointer(weakest, host.get("_standing").marker)]),
      svg("g", { transform: `translate(10 ${height})` }, key()),
      caption(10, height + 56, host.get("_data").summary, { "text-anchor": "start" }),
    ];
    return { width, height: height + 62, parts };
  }

  function showMetrics(): void {
    const given = { ...host.get("_data").metrics, ...host.get("_standing").metrics };
    const names = (Object.keys(METRICS) as Metric[]).filter((name) => given[name]);
    metrics = new Map(names.map((name) => [name, floats(given[name] as DataView)]));
    setOptions(
      colours,
      names.map((name) => [name, METRICS[name][0]]),
    );
  }

  let shown: State["_data"] | undefined;
  function showColours(): void {
    const [data, standing] = [host.get("_data"), host.get("_standing")];
    body.hidden = tools.hidden = !data?.sides.byteLength;
    note.textContent = "No scan yet.";
    if (!data || !standing) return;
    const listed = data === shown ? cuts : new Cuts(data);
    // The two traits can arrive one after the other.
    if (listed.count !== standing.cuts.byteLength) return;
    [cuts, shown, summary.textContent] = [listed, data, data.summary];
    showMetrics();
    metric = metrics.has(host.get("colour_by")) ? host.get("colour_by") : "margin";
    const values = metrics.get(metric) ?? new Float64Array();
    const [least, most] = extent(values);
    // The scale reaches the threshold at least, so that noise does not span all of it.
    const inSigmas = metric === "s0" || metric === "sigmas";
    const top = Number.isFinite(most)
      ? Math.max(most, inSigmas ? host.get("threshold") : 0.01)
      : most;
    const scale = new Scale(Math.min(0, Number(least.toFixed(4))), top);
    key = () => legend(scale, METRICS[metric][0], standing.names, standing.marker);
    [colours.value, threshold.hidden] = [metric, standing.exact || !host.get("_live")];
    diagram.show({
      cuts,
      values,
      standing: bytes(standing.cuts),
      scale,
      places: METRICS[metric][1],
      weakest: cuts.find(standing.weakest ?? ""),
      marker: standing.marker,
    });
    fill(legendBox, key());
    const partial =
      !data.exhaustive &&
      html("b", {}, "Not exhaustive: nothing follows about the cuts not shown. ");
    const text = cuts.count
      ? `${METRICS[metric][2]} Only ${standing.exact ? "the best margin" : "a certificate"} makes a cut solid. Convention: ${data.convention}.`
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

  host.watch(["_data", "_standing", "colour_by", "threshold"], showColours);
  host.watch(["selected"], showSelection);
}

export default widget("lattice", "Bipartition lattice", build);
