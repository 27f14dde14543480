import { FILE_FONT, svgElement } from "../../figure/svg.ts";
import type { Frame } from "../frame.ts";
import { HALO_WIDTH } from "./captions.ts";
import { baseMarks, type Mark, topMarks } from "./marks.ts";

export function paintSvg(frame: Frame): SVGElement {
  const marks = [...baseMarks(frame), ...topMarks({ ...frame, cursor: -1 }, FILE_FONT)];
  const elements = marks.map((mark) => elementOf(mark, frame.palette.surface));
  return svgElement("g", { class: "drawing", fill: "none", "stroke-linejoin": "round" }, elements);
}

function elementOf(mark: Mark, halo: string): SVGElement {
  if (mark.kind === "text") {
    const attributes = {
      x: rounded(mark.x),
      y: rounded(mark.y + mark.fontSize - 1),
      // Whatever font it is shown in, it stays in the room that it was given.
      textLength: rounded(mark.width),
      lengthAdjust: "spacingAndGlyphs",
      "font-size": mark.fontSize,
      "font-weight": mark.fontWeight,
      fill: mark.fill,
      stroke: halo,
      "stroke-width": HALO_WIDTH,
      "paint-order": "stroke",
    };
    return svgElement("text", attributes, [mark.text]);
  }

  const { fill, stroke, strokeWidth, opacity = 1 } = mark;
  const share = opacity < 1 ? rounded(opacity) : undefined;
  const paint = {
    fill,
    stroke,
    "stroke-width": strokeWidth,
    [fill ? "fill-opacity" : "stroke-opacity"]: share,
  };
  if (mark.kind === "path") return svgElement("path", { d: mark.path, ...paint });
  return svgElement("circle", {
    cx: rounded(mark.x),
    cy: rounded(mark.y),
    r: rounded(mark.radius),
    ...paint,
  });
}

function rounded(number: number): number {
  return Math.round(100 * number) / 100;
}
