// The canvases of a drawing: it paints them when something has changed, and knows what is under the pointer.

import { discOf, type Frame } from "./frame.ts";
import { paintCanvas } from "./paint/canvas.ts";
import { baseMarks, isDetailed, topMarks } from "./paint/marks.ts";
import { hasWebgl } from "./paint/support.ts";
import type { WebglPainter } from "./paint/webgl.ts";
import { wiresOf } from "./paint/wires.ts";
import { Viewport } from "./viewport.ts";

/** All of a frame but the view of it. */
export type Content = Omit<Frame, "camera" | "width" | "height" | "unit">;

/** In pixels. */
const RADIUS = { least: 0.7, most: 7.5 };
const NODE_REACH = 5;
const EDGE_REACH = 8;
/** Close enough to see a node among its neighbours. */
const NODES_AROUND_FOCUS = 300;
/** Several nodes must also be told apart. */
const CLOSER_FOR_SEVERAL = 3;

export class Stage {
  readonly #viewport: Viewport;
  readonly #canvas = document.createElement("canvas");
  readonly #resizes: ResizeObserver;
  #content: Content | undefined;
  #webgl: WebglPainter | "loading" | "failed" | undefined;
  /** The nodes that are kept in view while the layout moves them. */
  #followed: number[] = [];
  #request = 0;

  constructor(private readonly element: HTMLElement) {
    element.append(this.#canvas);
    this.#viewport = new Viewport(
      element,
      (event) => this.#startDrag(event),
      () => this.repaint(),
    );
    for (const type of ["pointerdown", "wheel"])
      element.addEventListener(type, () => this.#followed.splice(0), { capture: true, passive: true });
    this.#resizes = new ResizeObserver(() => this.#follow());
    this.#resizes.observe(element);
    document.fonts.ready.then(() => this.repaint());
  }

  get frame(): Frame | undefined {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!this.#content || width === 0 || height === 0) return undefined;
    const pixelsEach = (width * height) / this.#content.network.ids.length;
    const radius = 0.16 * Math.sqrt(pixelsEach) * this.#viewport.magnification ** 0.6;
    const unit = Math.max(RADIUS.least, Math.min(RADIUS.most, radius));
    return { ...this.#content, camera: this.#viewport.camera, width, height, unit };
  }

  show(content: Content): void {
    const earlier = this.#content;
    this.#content = content;
    if (content.network !== earlier?.network) this.#followed = [];
    if (content.positions !== earlier?.positions) this.#follow();
    this.repaint();
  }

  repaint(): void {
    this.#request ||= requestAnimationFrame(() => {
      this.#request = 0;
      this.#paint();
    });
  }

  fit(): void {
    this.#followed = [];
    if (this.#content) this.#viewport.showAll(this.#content.positions);
  }

  /** A small drawing is in sight whole already. */
  focus(nodes: number[]): void {
    if (nodes.length === 0) return;
    this.#followed = [...nodes];
    this.#follow();
  }

  magnify(factor: number): void {
    this.#followed = [];
    this.#viewport.magnify(factor);
  }

  pan(right: number, down: number): void {
    this.#followed = [];
    this.#viewport.pan(right, down);
  }

  /** The nearest, or -1. */
  nodeAt(event: MouseEvent): number {
    const frame = this.frame;
    if (!frame) return -1;
    const { x, y } = this.#pointOf(event);
    const { positions, camera, unit, appearance } = frame;
    let nearest = -1;
    let least = NODE_REACH;
    for (let node = 0; node < appearance.sizes.length; node++) {
      const across = positions[2 * node] * camera.scale + camera.x - x;
      const down = positions[2 * node + 1] * camera.scale + camera.y - y;
      const distance = Math.sqrt(across * across + down * down);
      // Of nodes that all cover the point, the one whose centre is nearest.
      const gap = Math.max(0, distance - unit * appearance.sizes[node]) + distance / 100;
      if (gap >= least) continue;
      nearest = node;
      least = gap;
    }
    return nearest;
  }

  /** -1 if there is none, or they are too many to aim at. */
  edgeAt(event: MouseEvent): number {
    const frame = this.frame;
    const context = document.createElement("canvas").getContext("2d");
    if (!frame || !context || !isDetailed(frame)) return -1;
    const { x, y } = this.#pointOf(event);
    context.lineWidth = EDGE_REACH;
    const wires = wiresOf(frame, [...frame.network.edges.sources.keys()]);
    return wires.find(({ line }) => context.isPointInStroke(new Path2D(line), x, y))?.edge ?? -1;
  }

  destroy(): void {
    this.#content = undefined;
    this.#resizes.disconnect();
    cancelAnimationFrame(this.#request);
    if (typeof this.#webgl === "object") this.#webgl.destroy();
    this.element.replaceChildren();
  }

  #follow(): void {
    if (!this.#content) return;
    const { positions, network } = this.#content;
    this.#viewport.follow(positions);
    const magnification = Math.sqrt(network.ids.length / NODES_AROUND_FOCUS);
    const closer = this.#followed.length > 1 ? CLOSER_FOR_SEVERAL : 1;
    if (this.#followed.length > 0 && magnification > 1)
      this.#viewport.show(positions, this.#followed, closer * magnification);
    this.repaint();
  }

  #paint(): void {
    const frame = this.frame;
    if (!frame) return;
    const wantsWebgl = !isDetailed(frame) && hasWebgl() && this.#webgl !== "failed";
    if (wantsWebgl && !this.#webgl) this.#loadWebgl();
    if (typeof this.#webgl === "object") {
      this.#webgl.canvas.hidden = !wantsWebgl;
      if (wantsWebgl) this.#webgl.paint(frame);
    }
    const { fontFamily } = getComputedStyle(this.element);
    const marks = [...(wantsWebgl ? [] : baseMarks(frame)), ...topMarks(frame, fontFamily)];
    paintCanvas(this.#canvas, frame, marks, fontFamily);
  }

  async #loadWebgl(): Promise<void> {
    this.#webgl = "loading";
    try {
      const { WebglPainter } = await import("./paint/webgl.ts");
      if (!this.#content) return;
      this.#webgl = new WebglPainter(document.createElement("canvas"));
      this.element.prepend(this.#webgl.canvas);
    } catch {
      this.#webgl = "failed";
    }
    this.repaint();
  }

  /** In a small drawing, a press on a node moves that node. Says whether this is such a press. */
  #startDrag(press: MouseEvent): boolean {
    const frame = this.frame;
    const node = frame && isDetailed(frame) ? this.nodeAt(press) : -1;
    if (!frame || node < 0) return false;
    const grip = discOf(frame, node);
    const { positions, camera } = frame;
    const move = (event: MouseEvent) => {
      this.#viewport.hold();
      positions[2 * node] = (grip.x + event.clientX - press.clientX - camera.x) / camera.scale;
      positions[2 * node + 1] = (grip.y + event.clientY - press.clientY - camera.y) / camera.scale;
      this.repaint();
    };
    addEventListener("mousemove", move);
    addEventListener("mouseup", () => removeEventListener("mousemove", move), { once: true });
    return true;
  }

  #pointOf({ clientX, clientY }: MouseEvent): { x: number; y: number } {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }
}
