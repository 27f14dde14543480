// Where a drawing is looked at from. It keeps everything in sight until the user moves it.

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { Camera } from "./frame.ts";

const MARGIN = { x: 44, y: 30 };
/** A small layout is in pixels already, and looks no better enlarged. */
const LARGEST_FIT = 1.4;
const ZOOM = { least: 0.3, most: 400 };

export class Viewport {
  camera: Camera = { scale: 1, x: 0, y: 0 };
  /** The scale at which all is in sight. */
  #wholeScale = 1;
  #hasMoved = false;
  readonly #zoom = zoom<HTMLElement, unknown>();

  /** `takesPress` says whether a press of the mouse is for something other than panning. */
  constructor(
    private readonly element: HTMLElement,
    takesPress: (event: MouseEvent) => boolean,
    onMove: () => void,
  ) {
    this.#zoom
      .clickDistance(4)
      .filter(
        (event) =>
          event.type !== "dblclick" && !event.button && !(event.type === "mousedown" && takesPress(event)),
      )
      .on("zoom", ({ transform, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
        this.camera = { scale: transform.k, x: transform.x, y: transform.y };
        this.#hasMoved ||= Boolean(sourceEvent);
        onMove();
      });
    select(element).call(this.#zoom);
  }

  /** How many times as large as when all is in sight. */
  get magnification(): number {
    return this.camera.scale / this.#wholeScale;
  }

  /** After the nodes or the canvas have changed. */
  follow(positions: Float32Array): void {
    const whole = this.#cameraFor(positions, Array(positions.length / 2).keys());
    this.#wholeScale = whole.scale;
    this.#zoom.scaleExtent([ZOOM.least * whole.scale, ZOOM.most * whole.scale]);
    if (!this.#hasMoved) this.#moveTo(whole);
  }

  showAll(positions: Float32Array): void {
    this.#hasMoved = false;
    this.follow(positions);
  }

  /** Brings these nodes to the middle, at no more than this magnification. */
  show(positions: Float32Array, nodes: number[], magnification: number): void {
    this.#hasMoved = true;
    this.#moveTo(this.#cameraFor(positions, nodes, magnification * this.#wholeScale));
  }

  /** Stops following the nodes. */
  hold(): void {
    this.#hasMoved = true;
  }

  magnify(factor: number): void {
    this.#hasMoved = true;
    this.#zoom.scaleBy(select(this.element), factor);
  }

  pan(right: number, down: number): void {
    this.#hasMoved = true;
    this.#moveTo({ ...this.camera, x: this.camera.x - right, y: this.camera.y - down });
  }

  #moveTo({ scale, x, y }: Camera): void {
    this.#zoom.transform(select(this.element), zoomIdentity.translate(x, y).scale(scale));
  }

  #cameraFor(positions: Float32Array, nodes: Iterable<number>, mostScale = LARGEST_FIT): Camera {
    const least = { x: Number.POSITIVE_INFINITY, y: Number.POSITIVE_INFINITY };
    const most = { x: Number.NEGATIVE_INFINITY, y: Number.NEGATIVE_INFINITY };
    for (const node of nodes) {
      least.x = Math.min(least.x, positions[2 * node]);
      least.y = Math.min(least.y, positions[2 * node + 1]);
      most.x = Math.max(most.x, positions[2 * node]);
      most.y = Math.max(most.y, positions[2 * node + 1]);
    }
    if (least.x > most.x) return this.camera;
    const { clientWidth: width, clientHeight: height } = this.element;
    const across = Math.max(1, width - 2 * MARGIN.x) / (most.x - least.x);
    const down = Math.max(1, height - 2 * MARGIN.y) / (most.y - least.y);
    const scale = Math.min(mostScale, across, down);
    return {
      scale,
      x: (width - scale * (least.x + most.x)) / 2,
      y: (height - scale * (least.y + most.y)) / 2,
    };
  }
}
