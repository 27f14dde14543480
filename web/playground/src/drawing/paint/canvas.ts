import type { Frame } from "../frame.ts";
import { HALO_WIDTH } from "./captions.ts";
import type { Mark } from "./marks.ts";

export function paintCanvas(
  canvas: HTMLCanvasElement,
  frame: Frame,
  marks: Mark[],
  fontFamily: string,
): void {
  // Setting the size also clears it.
  canvas.width = Math.round(frame.width * devicePixelRatio);
  canvas.height = Math.round(frame.height * devicePixelRatio);
  const context = canvas.getContext("2d");
  if (!context) return;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  for (const mark of marks) {
    if (mark.kind === "text") {
      context.globalAlpha = 1;
      context.font = `${mark.fontWeight} ${mark.fontSize}px ${fontFamily}`;
      context.strokeStyle = frame.palette.surface;
      context.lineWidth = HALO_WIDTH;
      context.fillStyle = mark.fill;
      context.strokeText(mark.text, mark.x, mark.y + mark.fontSize - 1);
      context.fillText(mark.text, mark.x, mark.y + mark.fontSize - 1);
      continue;
    }

    const shape = new Path2D(mark.kind === "path" ? mark.path : undefined);
    if (mark.kind === "circle") shape.arc(mark.x, mark.y, mark.radius, 0, 2 * Math.PI);
    context.globalAlpha = mark.opacity ?? 1;
    if (mark.fill) {
      context.fillStyle = mark.fill;
      context.fill(shape);
    }
    if (mark.stroke) {
      context.strokeStyle = mark.stroke;
      context.lineWidth = mark.strokeWidth ?? 1;
      context.stroke(shape);
    }
  }
}
