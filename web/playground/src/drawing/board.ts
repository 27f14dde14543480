// A scene on a Cytoscape canvas, and what the user can do with it.

import { effect, signal } from "@preact/signals";
import cytoscape, { type Core } from "cytoscape";
import type { GraphEdge } from "gsparql/worker";
import { captionOf, captions } from "../state/captions.ts";
import { ask, graph } from "../state/graph.ts";
import { theme } from "../state/preferences.ts";
import type { Run } from "../state/run.ts";
import { selectedRow } from "../state/session.ts";
import { count, number, shorten } from "../ui/format.ts";
import { bowOf, type Places, placeNodes } from "./placement.ts";
import { edgeKey, nodesOf, type Part, partOf, Scene } from "./scene.ts";
import { styleFor, TINTS } from "./style.ts";

const NEIGHBOURS_AT_ONCE = 20;
const MOST_NAMED_EDGES = 16;
const MOST_BOWED_EDGES = 20;
const LARGEST_FIT = 1.1;
const FULL = "The drawing is full. Run a narrower query to explore further.";

export class Board {
  /** What is selected: some nodes, or an edge. */
  readonly picked = signal<{ nodes: string[]; edge?: GraphEdge }>({ nodes: [] });
  /** What of the rows is left out. */
  readonly cut = signal("");
  /** What came of the last action. */
  readonly message = signal("");
  /** The node labels that have a colour, by colour. */
  readonly legend = signal<string[]>([]);
  readonly size = signal({ nodes: 0, edges: 0 });
  /** The node that the keyboard is on. */
  readonly cursor = signal<string | null>(null);

  readonly #scene = new Scene();
  readonly #places: Places = new Map();
  readonly #cy: Core;
  readonly #disposers: (() => void)[];
  /** How many of each node's edges have been asked for. */
  readonly #expanded = new Map<string, number>();
  /** Until the user moves the view, it keeps everything in sight. */
  #moved = false;

  constructor(
    container: HTMLElement,
    private readonly run: Run,
  ) {
    // A touch screen has no shift key, so there each tap adds to the selection.
    const selectionType = matchMedia("(pointer: coarse)").matches ? "additive" : "single";
    const cy = cytoscape({
      selectionType,
      container,
      minZoom: 0.1,
      maxZoom: 3,
      pixelRatio: Math.max(2, devicePixelRatio),
    });
    this.#cy = cy;
    cy.on("select unselect", () => this.#readSelection());
    cy.on("dbltap", "node", ({ target }) => this.expand(target.data("key")));
    cy.on("drag", "node", ({ target }) => this.#places.set(target.data("key"), { ...target.position() }));
    cy.on("dragpan scrollzoom pinchzoom drag", () => {
      this.#moved = true;
    });
    cy.on("resize", () => {
      this.#drawRows(run.rows.length);
      if (!this.#moved) this.fit();
    });
    this.#disposers = [
      effect(() => {
        theme.value;
        cy.style(styleFor(container));
      }),
      effect(() => this.#drawRows(run.rowCount.value)),
      effect(() => this.#lightRow(selectedRow.value)),
      effect(() => this.#name()),
    ];
  }

  destroy(): void {
    for (const dispose of this.#disposers) dispose();
    this.#cy.destroy();
    // Cytoscape reports a resize after a delay, even if it has been destroyed since.
    this.#cy.removeAllListeners();
  }

  fit(): void {
    this.#moved = false;
    this.#cy.fit(undefined, 24);
    if (this.#cy.zoom() > LARGEST_FIT) this.#cy.zoom(LARGEST_FIT).center();
  }

  picture(): Blob {
    const bg = getComputedStyle(document.body).getPropertyValue("--surface");
    return this.#cy.png({ output: "blob", full: true, bg, maxWidth: 2400, maxHeight: 2400 });
  }

  /** Each time, some more of the node's neighbours. */
  async expand(id: string): Promise<void> {
    const limit = (this.#expanded.get(id) ?? 0) + NEIGHBOURS_AT_ONCE;
    const found = await ask(this.run.graph, (engine) => engine.neighbours([id], { limit }));
    if (!found || !this.#add({ nodes: [], edges: found.edges })) return;
    this.#expanded.set(id, limit);
    this.#cy.elements().removeClass("dim");
    const shown = found.edges.length < found.total ? `${number(found.edges.length)} of the` : "All";
    this.message.value = `${shown} ${count(found.total, "edge")} of ${captionOf(id)} drawn.`;
  }

  async connect(ids: string[]): Promise<void> {
    const tree = await ask(this.run.graph, (engine) => engine.connectingTree(ids));
    if (!tree) return;
    const part = { nodes: tree.nodes.map(({ id }) => id), edges: tree.edges };
    if (!this.#add(part)) return;
    selectedRow.value = null;
    this.#light(part);
    const apart = tree.unconnected.map(({ id }) => captionOf(id)).join(", ");
    const joined = tree.edges.length > 0 ? `Joined by a tree of ${count(tree.edges.length, "edge")}. ` : "";
    this.message.value = joined + (apart && `Nothing leads to ${apart}.`);
  }

  /** Moves the keyboard's cursor through the nodes, from left to right. */
  moveCursor(step: number): void {
    const order = [...this.#places].sort(([, a], [, b]) => a.x - b.x).map(([id]) => id);
    const at = this.cursor.value === null ? -1 : order.indexOf(this.cursor.value);
    const id = order.at(at < 0 ? Math.min(step, 0) : (at + step) % order.length);
    if (id === undefined) return;
    this.cursor.value = id;
    this.#cy.nodes().removeClass("cursor");
    this.#node(id).addClass("cursor");
    if (this.#moved) this.#cy.center(this.#node(id));
  }

  toggle(id: string): void {
    const node = this.#node(id);
    if (node.selected()) node.unselect();
    else node.select();
  }

  clearSelection(): void {
    this.#cy.elements().unselect();
  }

  #node(id: string) {
    return this.#cy.getElementById(`node ${id}`);
  }

  #drawRows(rowCount: number): void {
    const scene = this.#scene;
    scene.addRows(this.run.rows, this.#cy.width() * this.#cy.height());
    this.#sync();
    if (scene.rowCount < rowCount) {
      this.cut.value = `Only the first ${count(scene.rowCount, "row")} drawn, to stay readable.`;
    } else this.cut.value = scene.pathCut ? "Long paths are drawn only in part." : "";
  }

  #add(part: Part): boolean {
    const added = !this.#cy.destroyed() && this.#scene.add(part);
    if (added) this.#sync();
    else this.message.value = FULL;
    return added;
  }

  /** Puts on the canvas what the scene has gained. */
  #sync(): void {
    const { nodes, edges } = this.#scene;
    const drawn = this.size.peek();
    if (drawn.nodes === nodes.size && drawn.edges === edges.size) return;
    placeNodes([...nodes], [...edges.values()], this.#places, {
      width: this.#cy.width(),
      height: this.#cy.height(),
    });
    this.#cy.add([
      ...[...nodes].slice(drawn.nodes).map((id) => ({
        data: { id: `node ${id}`, key: id, caption: "" },
        position: { x: 0, y: 0, ...this.#places.get(id) },
      })),
      ...[...edges].slice(drawn.edges).map(([id, edge]) => ({
        data: {
          id,
          source: `node ${edge.source}`,
          target: `node ${edge.target}`,
          label: shorten(edge.label, 24),
          bow: edges.size <= MOST_BOWED_EDGES ? bowOf(edge, this.#places) : 0,
        },
      })),
    ]);
    // Where every edge has the same label, writing it on each says nothing.
    const varied = new Set([...edges.values()].map(({ label }) => label)).size > 1;
    this.#cy.edges().toggleClass("named", edges.size <= (varied ? MOST_NAMED_EDGES : 4));
    this.size.value = { nodes: nodes.size, edges: edges.size };
  }

  /** Captions arrive after their nodes, and change with the user's choice. */
  #name(): void {
    this.size.value;
    // Another graph has opened, and this drawing is about to go.
    if (graph.value?.engine !== this.run.graph.engine) return;
    const ids = [...this.#scene.nodes];
    const details = ids.map((id) => captions.value?.get(id));
    const shared = new Set(
      this.run.graph.schema.nodeLabels.filter(({ count }) => count > 1).map(({ name }) => name),
    );
    const labels = [...new Set(details.map((each) => each?.label ?? ""))].filter((label) =>
      shared.has(label),
    );
    const legend = labels.length > 1 && labels.length <= TINTS ? labels : [];
    this.#cy.batch(() => {
      for (const [at, id] of ids.entries()) {
        const { caption = "", label = "" } = details[at] ?? {};
        this.#node(id).data({ caption: shorten(caption, 22), tint: legend.indexOf(label) });
      }
    });
    this.legend.value = legend;
    if (!this.#moved) this.fit();
  }

  #lightRow(row: number | null): void {
    const part = row === null ? null : partOf(this.run.rows[row] ?? {});
    this.#light(part && this.#add(part) ? part : null);
  }

  #light(part: Part | null): void {
    this.#cy.batch(() => {
      this.#cy
        .elements()
        .removeClass("lit")
        .toggleClass("dim", part !== null);
      if (!part) return;
      const edges = part.edges.map((edge) => this.#cy.getElementById(edgeKey(edge)));
      for (const element of [...nodesOf(part).map((id) => this.#node(id)), ...edges]) {
        element.removeClass("dim").addClass("lit");
      }
    });
  }

  #readSelection(): void {
    const nodes = this.#cy.nodes(":selected").map((node) => node.data("key") as string);
    const [edge] = this.#cy.edges(":selected").map((each) => this.#scene.edges.get(each.id()));
    this.picked.value = { nodes, edge: nodes.length > 0 ? undefined : edge };
  }
}
