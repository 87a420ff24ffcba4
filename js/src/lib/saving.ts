/** Save a picture as SVG or PNG. Pictures are black on white whatever the theme: they go in papers. */

import { div, html, svg } from "./dom";
import { button } from "./inputs";

export interface Picture {
  width: number;
  height: number;
  parts: SVGElement[];
}

export function download(name: string, blob: Blob): void {
  const url = URL.createObjectURL(blob);
  html("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

function asSvg({ width, height, parts }: Picture): Blob {
  const style = { color: "#111", "font-family": "Helvetica, Arial, sans-serif" };
  const paper = svg("rect", { width, height, fill: "#fff" });
  const root = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, ...style },
    paper,
    ...parts,
  );
  return new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" });
}

async function asPng(picture: Picture): Promise<Blob | null> {
  const image = new Image();
  image.src = URL.createObjectURL(asSvg(picture));
  await image.decode();
  const zoom = Math.min(3, 6000 / Math.max(picture.width, picture.height));
  const canvas = html("canvas", { width: picture.width * zoom, height: picture.height * zoom });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export function saveButtons(name: string, draw: () => Picture): HTMLElement {
  return div(
    "cv-buttons",
    button("SVG", `Save the ${name} as SVG`, () => download(`${name}.svg`, asSvg(draw()))),
    button("PNG", `Save the ${name} as PNG`, async () => {
      const blob = await asPng(draw());
      if (blob) download(`${name}.png`, blob);
    }),
  );
}
