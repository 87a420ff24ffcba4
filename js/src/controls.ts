/** A titled form of menus and sliders, as the Playground uses. */

import { div, fill, html } from "./lib/dom";
import { significant } from "./lib/format";
import { type Busy, field, heading, menu, progressBar, status } from "./lib/inputs";
import { type Host, widget } from "./lib/model";
import { typeset } from "./lib/symbols";

type Value = string | number;
type Control = { name: string; label: string } & (
  | { options: [string, string][] }
  | { stops: number[]; unit: string }
);

interface State extends Busy {
  _title: string;
  _controls: Control[];
  _values: Record<string, Value>;
  _disabled: string[];
  _answer: string;
}

function control(host: Host<State>, spec: Control): HTMLElement {
  const change = (value: Value): void => host.send("set", { name: spec.name, value });
  const output = html("output");
  let input: HTMLInputElement | HTMLSelectElement;
  let show: (value: Value) => void;
  if ("options" in spec) {
    input = menu(spec.label, spec.options, change);
    show = (value) => {
      input.value = String(value);
    };
  } else {
    const { stops, unit } = spec;
    const text = (value: Value): void => {
      output.textContent = `${significant(Number(value), 3)}${unit}`;
      input.setAttribute("aria-valuetext", output.textContent);
    };
    input = html("input", {
      type: "range",
      min: 0,
      max: stops.length - 1,
      "aria-label": spec.label,
    });
    input.addEventListener("input", () => change(stops[Number(input.value)]));
    show = (value) => {
      const distances = stops.map((stop) => Math.abs(stop - Number(value)));
      // A late echo must not pull the handle back from under the user.
      if (!input.matches(":focus")) input.value = String(distances.indexOf(Math.min(...distances)));
      text(value);
    };
  }
  host.watch(["_values", "_disabled"], () => {
    input.disabled = host.get("_disabled").includes(spec.name);
    show(host.get("_values")[spec.name]);
  });
  return field(spec.label, input, "stops" in spec && output);
}

function build(host: Host<State>): void {
  const answer = status("cv-answer cv-result");
  const form = div("cv-toolbar", ...host.get("_controls").map((spec) => control(host, spec)));
  host.root.append(div("cv-top", heading(host.get("_title")), progressBar(host)), form, answer);
  host.watch(["_answer"], () => fill(answer, ...typeset(host.get("_answer"))));
}

export default widget("controls", "Controls", build);
