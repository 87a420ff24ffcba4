/** Element builders. Strings always become text nodes, so users' text is never markup. */

export type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || (value === false && !name.startsWith("aria-"))) {
      element.removeAttribute(name);
    } else if (element.getAttribute(name) !== String(value))
      element.setAttribute(name, String(value));
  }
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

/** As `fill`, but children that are equal to their replacements stay, and are not painted again. */
export function update(element: Element, ...children: Element[]): void {
  const old = [...element.children];
  if (old.length !== children.length) {
    element.replaceChildren(...children);
    return;
  }
  children.forEach((child, k) => {
    if (!old[k].isEqualNode(child)) old[k].replaceWith(child);
  });
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  fill(element, ...children);
  return element;
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(element, attributes);
  fill(element, ...children);
  return element;
}

export function div(className: string, ...children: Child[]): HTMLDivElement {
  return html("div", { class: className }, ...children);
}

export function caption(x: number, y: number, text: string, more: Attributes = {}): SVGElement {
  const style = { fill: "currentColor", "font-size": 11, "text-anchor": "middle" };
  const s0 = (): Child[] => [
    svg("tspan", { "font-style": "italic" }, "s"),
    svg("tspan", { "baseline-shift": "sub", "font-size": "75%" }, "0"),
  ];
  const parts = text.split("s₀").flatMap((part, k) => (k ? [...s0(), part] : [part]));
  return svg("text", { x: x.toFixed(1), y: y.toFixed(1), ...style, ...more }, ...parts);
}

export function place(element: HTMLElement, x: number, y: number, w: number, h: number): void {
  Object.assign(element.style, {
    left: `${x}px`,
    top: `${y}px`,
    width: `${w}px`,
    height: `${h}px`,
  });
}

export function uniqueId(): string {
  return `cv-${Math.random().toString(36).slice(2)}`;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** Whether an element is part of a screen of fixed height, and so must fit the height it is given. */
export function onScreen(element: Element): boolean {
  return Boolean(element.closest(".cv-screen"));
}

/** Call back when an element's room changes, outside the observer so that it may resize. */
export function onRoom(element: Element, signal: AbortSignal, callback: () => void): void {
  let known = "";
  // A change of theme hides the page for a moment, so the room is read only when it is used.
  const check = (): void => {
    const room = `${element.clientWidth} ${onScreen(element) && element.clientHeight}`;
    if (!element.clientWidth || room === known) return;
    known = room;
    callback();
  };
  const observer = new ResizeObserver(() => {
    if (!element.clientWidth) known = "";
    requestAnimationFrame(check);
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

/** Where the pointer is in an element, in its own pixels. Those differ in full screen. */
export function pointIn(element: Element, event: MouseEvent): [number, number] {
  const [box, zoom] = [element.getBoundingClientRect(), element.currentCSSZoom ?? 1];
  return [(event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom];
}

/** Run `callback` at the next frame, once however often it is asked for. */
export function framed(callback: () => void): () => void {
  let due = false;
  return () => {
    if (due) return;
    due = true;
    requestAnimationFrame(() => {
      due = false;
      callback();
    });
  };
}
