// SVG is built as elements and never as markup, so that a graph's text stays text.

const NAMESPACE = "http://www.w3.org/2000/svg";
/** XML has no way to write these. */
const UNWRITABLE = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** A file is opened where the page's font is not, so it names one that is everywhere. */
export const FILE_FONT = "Helvetica, Arial, sans-serif";

let ruler: CanvasRenderingContext2D | null = null;

export function svgElement(
  name: string,
  attributes: Record<string, string | number | undefined>,
  children: Iterable<Node | string> = [],
): SVGElement {
  const element = document.createElementNS(NAMESPACE, name);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(key, String(value));
  }
  for (const child of children) element.append(child);
  return element;
}

export function serialise(svg: SVGElement): string {
  return new XMLSerializer().serializeToString(svg).replace(UNWRITABLE, "\ufffd");
}

/** `font` is as CSS writes it. */
export function textWidth(text: string, font: string): number {
  ruler ??= document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  ruler.font = font;
  return ruler.measureText(text).width;
}
