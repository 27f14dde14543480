// Works out where a network's nodes stand and how they look. The last picture stays until the next is whole.

import { useEffect, useRef, useState } from "preact/hooks";
import { ask, type OpenGraph } from "../state/graph.ts";
import { notify } from "../state/notices.ts";
import type { Look } from "../state/view.ts";
import { useAnswer } from "../ui/hooks.ts";
import { type Appearance, appearanceOf } from "./appearance.ts";
import { layOut } from "./layout/index.ts";
import { placeOnMap } from "./layout/map.ts";
import type { Network } from "./network.ts";

interface Layout {
  network: Network;
  positions: Float32Array;
  isSettled: boolean;
  isMap: boolean;
}

export interface Picture extends Layout {
  appearance: Appearance;
}

export interface PictureRequest {
  open: OpenGraph;
  network: Network | undefined;
  look: Look;
  /** The network that this one has grown from. Its nodes stay where they are. */
  grownFrom?: Network;
  canvas(): { width: number; height: number };
}

/** Also says whether the picture is the one that was asked for, and at rest. */
export function usePicture(request: PictureRequest): [Picture | undefined, isFinal: boolean] {
  const { open, network, look } = request;
  const layout = useLayout(request);
  const styled = useAnswer(
    () =>
      network &&
      ask(open, async () => ({ network, look, appearance: await appearanceOf(open, network, look) })),
    [open, network, look],
  );
  const picture = useRef<Picture>(undefined);
  if (layout && layout.network === styled?.network)
    picture.current = { ...layout, appearance: styled.appearance };
  const shown = picture.current;
  const isCurrent = shown !== undefined && shown.network === network && styled?.look === look;
  return [shown, isCurrent && shown.isSettled && shown.isMap === look.isMap];
}

function useLayout({
  open,
  network,
  look: { isMap },
  grownFrom,
  canvas,
}: PictureRequest): Layout | undefined {
  const [layout, setLayout] = useState<Layout>();
  useEffect(() => {
    if (!network) return undefined;
    let isWanted = true;
    let stop = () => {};
    const pinned = layout && layout.network === grownFrom && !layout.isMap ? layout.positions : undefined;
    const byWorker = () => {
      stop = layOut(network, { pinned, ...canvas() }, (update) => {
        if (update instanceof Error) notify({ topic: "engine", tone: "error", text: update.message });
        else setLayout({ network, isMap, ...update });
      });
    };
    const onMap = async () => {
      const positions = await placeOnMap(open, network);
      if (isWanted && positions) setLayout({ network, isMap, positions, isSettled: true });
      else if (isWanted) byWorker();
    };
    if (isMap) onMap();
    else byWorker();
    return () => {
      isWanted = false;
      stop();
    };
  }, [network, isMap]);
  return layout;
}
