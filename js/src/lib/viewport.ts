/** A scrolling area that zooms: by buttons, by Ctrl and the wheel, and by the keys it is given. */

import { clamp, div, onRoom, onScreen, pointIn } from "./dom";
import { button } from "./inputs";

export class Viewport {
  readonly plane = div("cv-plane");
  readonly element = div("cv-viewport", this.plane);
  readonly buttons = div(
    "cv-buttons",
    button("−", "Zoom out", () => this.zoomBy(1 / 1.6)),
    button("+", "Zoom in", () => this.zoomBy(1.6)),
  );
  zoom = 1;
  private most = 1;

  /** `layout` must size the plane for the present zoom; `scrolled` redraws what is visible. */
  constructor(
    signal: AbortSignal,
    private readonly layout: () => void,
    scrolled: () => void,
    private readonly focus: () => [number, number],
  ) {
    const { element } = this;
    element.tabIndex = 0;
    element.addEventListener("scroll", scrolled);
    element.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        this.zoomBy(Math.exp(-clamp(event.deltaY, -60, 60) / 200), this.point(event));
      },
      { passive: false },
    );
    queueMicrotask(() => onRoom(element.parentElement ?? element, signal, layout));
  }

  /** The room there is, which does not change when a scroll bar appears. */
  get width(): number {
    return (this.element.parentElement?.clientWidth || 640) - 1;
  }

  /** The height that it must fit, or `otherwise` where the page can grow. */
  height(otherwise: number): number {
    const frame = this.element.parentElement;
    return (frame && onScreen(frame) && frame.clientHeight) || otherwise;
  }

  limit(most: number): void {
    this.most = Math.max(1, most);
    this.zoom = Math.min(this.zoom, this.most);
    this.buttons.hidden = this.most < 1.3;
  }

  resize(width: number, height: number, tallest: number): void {
    Object.assign(this.plane.style, { width: `${width}px`, height: `${height}px` });
    this.element.style.maxHeight = `${tallest}px`;
  }

  /** Where the pointer is on the plane. */
  point(event: MouseEvent): [number, number] {
    return pointIn(this.plane, event);
  }

  /** Zoom so that a point of the plane stays where it is on the screen. */
  zoomBy(factor: number, [x, y] = this.focus()): void {
    const { element, plane } = this;
    const [left, top] = [x - element.scrollLeft, y - element.scrollTop];
    const [across, down] = [x / plane.offsetWidth, y / plane.offsetHeight];
    this.zoom = clamp(this.zoom * factor, 1, this.most);
    this.layout();
    element.scrollTo(across * plane.offsetWidth - left, down * plane.offsetHeight - top);
  }

  /** Scroll as little as shows the box, clear of margins on the left and at the top. */
  reveal(x: number, y: number, w: number, h: number, left = 0, top = 0): void {
    const { element } = this;
    element.scrollTo(
      clamp(element.scrollLeft, x + w - element.clientWidth, x - left),
      clamp(element.scrollTop, y + h - element.clientHeight, y - top),
    );
  }

  /** Zoom if the key is + or −, and say whether it was. */
  zoomKey(key: string): boolean {
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[key];
    if (factor) this.zoomBy(factor);
    return Boolean(factor);
  }
}
