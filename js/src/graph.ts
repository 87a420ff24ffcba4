/** ModeGraph: the modes as nodes, joined by the edges of the tree that tests every cut. */

import { BLUE, ORANGE, PINK } from "./lib/colour";
import {
  type Child,
  caption,
  clamp,
  div,
  fill,
  html,
  onRoom,
  onScreen,
  setAttributes,
  svg,
} from "./lib/dom";
import { significant } from "./lib/format";
import { heading, status } from "./lib/inputs";
import { type Host, widget } from "./lib/model";
import { type Picture, saveButtons } from "./lib/saving";
import { typeset } from "./lib/symbols";

interface Edge {
  modes: [number, number];
  joined: boolean;
  figure: string;
  /** The modes that its witness reads. */
  reads: number[];
  /** The combinations whose variances it adds, such as "1.000 p3 - 0.950 x4". */
  terms: string[];
  bound: number;
  value: number;
}

interface Data {
  labels: string[];
  places: [number, number][];
  edges: Edge[];
  weakest: number;
  /** The modes on one side of the cut that resisted, if one did. */
  resisted: number[];
  /** What a broken and a solid edge mean. */
  names: [string, string];
  summary: string;
}

interface State {
  selected: [number, number] | null;
  _data: Data | null;
}

const READ = "#2a5f9e";
const [PADDING, TALLEST] = [13, 400];

function stroke(joined: boolean, width: number): Record<string, string | number | undefined> {
  const look = joined ? { stroke: BLUE } : { stroke: ORANGE, "stroke-dasharray": "3 3" };
  return { ...look, fill: "none", "stroke-width": joined ? width : Math.min(width, 2) };
}

function draw(data: Data, width: number, tallest: number, chosen: number): Picture {
  const [across, down] = [0, 1].map((k) => Math.max(0.01, ...data.places.map((at) => at[k])));
  const pitch = Math.min((width - 2 * PADDING) / across, (tallest - 2 * PADDING) / down, 130);
  const [left, height] = [(width - pitch * across) / 2, pitch * down + 2 * PADDING];
  const radius = clamp(pitch * 0.29, 2, 11);
  const at = (mode: number): [number, number] => {
    const [x, y] = data.places[mode - 1];
    return [left + pitch * x, PADDING + pitch * y];
  };
  const line = ({ modes }: Edge): string => `M${at(modes[0])}L${at(modes[1])}`;
  const edges = data.edges.map((edge, k) =>
    svg(
      "g",
      {
        role: "option",
        "data-edge": edge.modes.join("-"),
        "data-joined": String(edge.joined),
        "aria-selected": k === chosen,
        "aria-label": `Modes ${edge.modes.join(" and ")}: ${edge.figure}`,
        cursor: "pointer",
      },
      svg("title", {}, `${edge.modes.join("–")}: ${edge.figure}`),
      // A wide stroke is easier to hit, and marks the selection.
      svg("path", {
        d: line(edge),
        stroke: "currentColor",
        "stroke-width": 12,
        opacity: k === chosen ? 0.28 : 0,
      }),
      svg("path", { d: line(edge), ...stroke(edge.joined, clamp(pitch / 10, 1.5, 3.5)) }),
    ),
  );
  const [reads, resisted] = [data.edges[chosen]?.reads, data.resisted].map((list) => new Set(list));
  const nodes = data.labels.map((label, k) => {
    const [[cx, cy], read] = [at(k + 1), reads.has(k + 1)];
    const paint = resisted.has(k + 1) ? "#f6cfa8" : "#dfe5ee";
    return svg(
      "g",
      {},
      svg("title", {}, label === String(k + 1) ? `Mode ${label}` : `Mode ${k + 1}: ${label}`),
      svg("circle", { cx, cy, r: radius, fill: read ? READ : paint, stroke: "#7a8496" }),
      radius >= 7 &&
        caption(cx, cy + 3.3, String(k + 1), {
          fill: read ? "#fff" : "#14202b",
          "font-size": k < 99 ? 9.5 : 8.5,
        }),
    );
  });
  const flag = (x: number, y: number): SVGElement =>
    svg("path", { d: `M${x} ${y}l3 -11l8 8z`, fill: PINK, "pointer-events": "none" });
  const [first, second] = data.edges[data.weakest].modes.map(at);
  const text = (x: number, row: number, words: string): SVGElement =>
    caption(x, height + 14 + 18 * row, words, { "text-anchor": "start" });
  const dot = (x: number, fill: string): SVGElement =>
    svg("circle", { cx: x, cy: height + 28, r: 5, fill, stroke: "#7a8496" });
  const key = [
    svg("path", { d: `M2 ${height + 10}h18`, ...stroke(true, 3) }),
    text(25, 0, data.names[1]),
    svg("path", { d: `M160 ${height + 10}h18`, ...stroke(false, 2) }),
    text(183, 0, data.names[0]),
    flag(296, height + 16),
    text(311, 0, "weakest link"),
    dot(11, READ),
    text(25, 1, "read by the witness"),
    ...(resisted.size
      ? [dot(169, "#f6cfa8"), text(183, 1, "one side of the cut that resisted")]
      : []),
  ];
  const marker = flag((first[0] + second[0]) / 2 + 2, (first[1] + second[1]) / 2 - 2);
  return { width, height: height + 38, parts: [...edges, ...nodes, marker, ...key] };
}

function inequality(edge: Edge): Child[] {
  if (!edge.terms.length) return ["No witness was found for these two modes."];
  const quadratures = (term: string): Child[] =>
    term
      .replaceAll("-", "−")
      .split(/ ([xp])(\d+)/)
      .map((part, k) => [part, html("i", {}, ` ${part}`), html("sub", {}, part)][k % 3]);
  const sum = edge.terms.flatMap((term, k) => [k ? " + Var(" : "Var(", ...quadratures(term), ")"]);
  const [bound, value] = [edge.bound, edge.value].map((x) => significant(x, 4));
  return [
    div("cv-maths cv-inequality", ...sum, ` ≥\u00a0${bound}`),
    div(
      "cv-note",
      `A separable cut between them would give at least ${bound}. Measured: `,
      html("b", {}, value),
      ".",
    ),
  ];
}

function build(host: Host<State>): void {
  const picture = svg("svg", { role: "listbox", "aria-label": "Edges", tabindex: 0 });
  const [frame, summary] = [
    div("cv-frame cv-result", picture),
    html("span", { class: "cv-muted" }),
  ];
  const [readout, detail, note] = [
    status("cv-readout cv-result"),
    div("cv-result"),
    div("cv-note"),
  ];
  const chosen = (): number =>
    host
      .get("_data")
      ?.edges.findIndex(({ modes }) => String(modes) === String(host.get("selected"))) ?? -1;
  const drawing = (): Picture => {
    const data = host.get("_data");
    return data
      ? draw(
          data,
          Math.max(frame.clientWidth, 380),
          onScreen(frame) ? Math.max(frame.clientHeight - 38, 120) : TALLEST,
          chosen(),
        )
      : { width: 1, height: 1, parts: [] };
  };
  const tools = div("cv-tools", saveButtons(host, "graph", drawing));
  host.root.append(heading("Spanning tree", summary, tools), frame, readout, detail, note);

  function show(): void {
    const data = host.get("_data");
    tools.hidden = !data;
    summary.textContent = data?.summary ?? "";
    note.textContent = data
      ? "Every cut parts the two ends of some edge, so solid edges that join all modes rule out every cut. Click an edge."
      : "The tree that tests every cut is on its way.";
    const edge = data?.edges[chosen()];
    fill(detail, ...(edge ? inequality(edge) : []));
    showEdge(data, edge);
    const { width, height, parts } = drawing();
    setAttributes(picture, { width, height });
    fill(picture, ...parts);
  }

  function showEdge(data: Data | null, edge?: Edge): void {
    if (!data || !edge) {
      fill(readout);
      return;
    }
    const name = (mode: number): string =>
      data.labels[mode - 1] === String(mode) ? `${mode}` : `${mode} (${data.labels[mode - 1]})`;
    fill(
      readout,
      html(
        "b",
        {},
        `Modes ${edge.modes.map(name).join(" and ")}`,
        chosen() === data.weakest && " (weakest link)",
      ),
      html("span", {}, edge.joined ? "shown" : data.names[0]),
      html("span", { class: "cv-muted" }, ...typeset(edge.figure)),
    );
  }

  picture.addEventListener("click", ({ target }) => {
    const pair = (target as Element).closest("[data-edge]")?.getAttribute("data-edge");
    if (pair) host.set("selected", pair.split("-").map(Number) as [number, number]);
  });
  picture.addEventListener("keydown", (event) => {
    const data = host.get("_data");
    const keys = {
      ArrowLeft: chosen() - 1,
      ArrowRight: chosen() + 1,
      Home: 0,
      End: Infinity,
      w: data?.weakest,
    };
    const next = keys[event.key as keyof typeof keys];
    if (!data || next === undefined) return;
    event.preventDefault();
    host.set("selected", data.edges[clamp(next, 0, data.edges.length - 1)].modes);
  });
  onRoom(frame, host.signal, show);
  host.watch(["_data", "selected"], show);
}

export default widget("graph", "Mode graph", build);
