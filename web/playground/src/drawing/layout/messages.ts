// What passes between a drawing and its layout's worker. Positions are x and y in turn, by node.

export interface LayoutRequest {
  nodeCount: number;
  sources: Int32Array;
  targets: Int32Array;
  /** By node, numbered from 0 with the largest first. */
  communities?: Int32Array;
  /** The first nodes keep these positions. */
  pinned?: Float32Array;
  /** Of the canvas. */
  width: number;
  height: number;
}

export interface LayoutUpdate {
  positions: Float32Array;
  isSettled: boolean;
}
