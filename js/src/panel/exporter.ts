/** Buttons that ask Python for a file and hand it to the browser. */

import { div, uniqueId } from "../lib/dom";
import { button } from "../lib/inputs";
import { bytes, type Host } from "../lib/model";
import { download } from "../lib/saving";

const KINDS = [
  ["report", "HTML report", "One interactive page that opens offline"],
  ["latex", "LaTeX table", "The table of cuts, for a paper"],
  ["csv", "CSV table", "The table of cuts, for a spreadsheet"],
  ["inequality", "Inequality", "The witness as variances to measure, in LaTeX"],
  ["json", "Analysis", "Everything, to open again with cv.reopen or here"],
];

export function exporter(host: Host<object>): HTMLElement {
  // Every view hears the reply. Only the one that asked may save it.
  const id = uniqueId();
  host.listen("msg:custom", (reply: { id?: string; name: string }, buffers: DataView[]) => {
    if (reply.id === id) download(reply.name, new Blob([bytes(buffers[0]).slice()]));
  });
  const buttons = KINDS.map(([kind, label, title]) =>
    button(label, title, () => host.send("export", { kind, id })),
  );
  return div("cv-drawer", div("cv-toolbar", ...buttons));
}
