/** StateView. */

import { caption, div, fill, html, onRoom, onScreen, setAttributes, svg } from "./lib/dom";
import {
  type Busy,
  button,
  field,
  heading,
  menu,
  progressBar,
  setOptions,
  status,
  tabs,
} from "./lib/inputs";
import { type Key, keyRow } from "./lib/key";
import { type Host, widget } from "./lib/model";
import { type Picture, saveButtons } from "./lib/saving";
import { typeset } from "./lib/symbols";
import { drawPanel, type Panel } from "./state/panels";

interface Data {
  topic: string;
  headline: string;
  panels: Panel[];
  key: Key;
  note: string;
  /** Why there are no panels, and whether they can be asked for. */
  reason?: string;
  offer?: boolean;
}

interface State extends Busy {
  topic: string;
  modes: number[];
  _labels: string[];
  _edges: string;
  _data: Data | null;
}

const TOPICS = ["ellipses", "supermodes", "nullifiers", "pairs", "steering", "depth", "purity"];
const [TITLE, KEY] = [20, 22];

function draw({ panels, key }: Data, width: number, height: number): Picture {
  const rows = panels.length > 2 ? 2 : 1;
  const columns = Math.ceil(panels.length / rows);
  const [across, down] = [width / columns, (height - KEY) / rows];
  const parts = panels.map((panel, k) =>
    svg(
      "g",
      {
        "data-panel": panel.title,
        transform: `translate(${(k % columns) * across} ${Math.floor(k / columns) * down + TITLE})`,
      },
      caption(across / 2, -6, panel.title, { "font-size": 12, "font-weight": 600 }),
      ...drawPanel(panel, across, down - TITLE),
    ),
  );
  return { width, height, parts: [...parts, ...keyRow(key, 4, height - 6)[0]] };
}

function build(host: Host<State>): void {
  const topics = TOPICS.map((name): [string, string] => [
    name,
    name[0].toUpperCase() + name.slice(1),
  ]);
  const [tabRow, showTab] = tabs("Topic", topics, (topic) => host.set("topic", topic));
  const choose = (): void =>
    host.set("modes", [...new Set(choosers.filter((c) => c.value).map((c) => Number(c.value)))]);
  const choosers = [menu("Mode", [], choose), menu("Second mode", [], choose)];
  const edges = html("input", { type: "text", placeholder: "1-2, 2-3", "aria-label": "Edges" });
  edges.addEventListener("change", () => host.send("edges", { text: edges.value }));
  const [modeFields, edgeField] = [
    div("cv-field", field("Mode", choosers[0]), field("with", choosers[1])),
    field("Edges", edges),
  ];
  const picture = svg("svg", { role: "img" });
  const [frame, reason] = [div("cv-frame cv-result", picture), div("cv-reason")];
  const [headline, note] = [status("cv-finding cv-result"), div("cv-note")];
  const compute = button("Compute", "", () => host.send("compute"));
  const drawing = (): Picture => {
    const [data, height] = [host.get("_data"), onScreen(frame) ? frame.clientHeight : 380];
    const width = Math.min(frame.clientWidth || 640, 900);
    return data ? draw(data, width, Math.max(height, 200)) : { width, height, parts: [] };
  };
  const save = saveButtons(host, "state", drawing);
  host.root.append(
    heading("State", tabRow),
    div("cv-toolbar", modeFields, edgeField, headline, div("cv-tools", save)),
    reason,
    frame,
    note,
    progressBar(host),
  );

  function show(): void {
    const [data, topic] = [host.get("_data"), host.get("topic")];
    showTab(topic);
    modeFields.hidden = topic !== "ellipses" || host.get("_labels").length < 2;
    edgeField.hidden = topic !== "nullifiers";
    // Alone, the view has the verdict in its banner.
    fill(headline, ...typeset(host.get("_caption")?.banner ? "" : (data?.headline ?? "")));
    fill(note, ...typeset(data?.note ?? ""));
    frame.hidden = save.hidden = !data?.panels.length;
    reason.hidden = !frame.hidden;
    const waiting = host.get("_error") ? "" : "Waiting for the result.";
    fill(reason, data?.reason ?? waiting, " ", data?.offer && compute);
    const { width, height, parts } = drawing();
    setAttributes(picture, {
      width,
      height,
      "aria-label": data?.panels.map((p) => p.title).join(", "),
    });
    fill(picture, ...parts);
  }

  host.watch(["_labels", "modes"], () => {
    const options = host.get("_labels").map((label, k): [string, string] => {
      const mode = String(k + 1);
      return [mode, label === mode ? mode : `${mode} (${label})`];
    });
    choosers.forEach((chooser, k) => {
      setOptions(chooser, k ? [["", "none"], ...options] : options);
      chooser.value = String(host.get("modes")[k] ?? "");
    });
  });
  host.watch(["_edges"], () => {
    edges.value = host.get("_edges");
  });
  host.watch(["_data", "_labels", "_error", "topic"], show);
  onRoom(frame, host.signal, show);
}

export default widget("state", "State", build);
