// The whole graph, with the present result lit inside it.

import { ArrowLeft, LightbulbOff } from "lucide-preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { Drawing } from "../drawing/drawing.tsx";
import { CANVAS_ROOM, fits, positionOf, sizeOf, WEBGL_ROOM } from "../drawing/network.ts";
import { hasWebgl } from "../drawing/paint/support.ts";
import { nodesOf, type Part, partOf, Scene } from "../drawing/scene.ts";
import { ask, type OpenGraph } from "../state/graph.ts";
import { run, selectedRow } from "../state/session.ts";
import { NO_OVERLAY, overlay } from "../state/view.ts";
import { Button } from "../ui/buttons.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { Blank } from "../ui/pane.tsx";
import { found } from "./actions.ts";
import { AnalyzeMenu } from "./analyze-menu.tsx";
import { groupAround, grouped } from "./groups.ts";
import { Search } from "./search.tsx";
import { type WholeGraph, wholeGraphOf } from "./whole-graph.ts";

export function Overview({ open }: { open: OpenGraph }) {
  const whole = useAnswer(() => ask(open, () => wholeGraphOf(open)), [open]);
  const room =
    open.engine.nodeCount > CANVAS_ROOM.nodes || open.engine.edgeCount > CANVAS_ROOM.edges
      ? largestRoom()
      : CANVAS_ROOM;
  const isGrouped = whole !== undefined && !fits(sizeOf(whole), room);
  /** A node of the group that is open. */
  const [inside, setInside] = useState<string>();
  const excerpt = useMemo(() => {
    if (!whole || !isGrouped) return whole && { network: whole, cut: "" };
    const node = inside === undefined ? -1 : positionOf(whole, inside);
    return node < 0 ? grouped(whole) : groupAround(whole, node, room);
  }, [whole, isGrouped && inside]);

  const result = useResult();
  const row = selectedRow.value;
  const lit = useMemo(() => {
    const part = row === null ? result.part : partOf(run.peek()?.rows[row] ?? {});
    if (!part || part.nodes.length + part.edges.length === 0) return undefined;
    return whole && excerpt?.network.memberCounts ? hubsOf(part, whole, excerpt.network.ids) : part;
  }, [result, row, excerpt]);

  const [focus, setFocus] = useState<string[]>();
  const sought = found.value;
  useEffect(() => setFocus(result.part?.nodes), [result]);
  // A ranking is about the whole graph.
  const isRanking = overlay.value.isListed && !overlay.value.isLit;
  useEffect(() => {
    if (isRanking) setFocus([]);
  }, [isRanking]);
  useEffect(() => {
    if (sought?.engine !== open.engine) return;
    setInside(sought.id);
    setFocus([sought.id]);
  }, [sought]);
  useEffect(
    () => () => {
      found.value = null;
    },
    [],
  );

  if (open.engine.nodeCount === 0) return <Blank title="This graph has no nodes" />;
  const showsGroups = excerpt?.network.memberCounts !== undefined;
  const hint = showsGroups ? "Click a group to open it." : "Click a node for details. Scroll to zoom.";
  const clear = () => {
    overlay.value = NO_OVERLAY;
    selectedRow.value = null;
  };
  return (
    <div class="overview">
      <div class="toolbar">
        {isGrouped && !showsGroups && (
          <Button icon={ArrowLeft} onClick={() => setInside(undefined)}>
            All groups
          </Button>
        )}
        <Search open={open} />
        <AnalyzeMenu open={open} />
        {((overlay.value.isListed && run.value) || lit) && (
          <Button look="quiet" icon={LightbulbOff} aria-label="Hide the result" onClick={clear}>
            <span class="wide-only">Hide the result</span>
          </Button>
        )}
      </div>
      <Drawing
        open={open}
        network={excerpt?.network}
        lit={lit}
        focus={focus}
        cut={[excerpt?.cut, result.cut].filter(Boolean).join(" ")}
        message={<span class={showsGroups ? undefined : "wide-only"}>{hint}</span>}
        onOpen={(id) => (showsGroups ? setInside(id) : setFocus([id]))}
      />
    </div>
  );
}

function largestRoom() {
  return hasWebgl() ? WEBGL_ROOM : CANVAS_ROOM;
}

/** The nodes and edges of the result, if that is to be lit. */
function useResult(): { part?: Part; cut: string } {
  const current = overlay.value.isLit ? run.value : null;
  const rowCount = current?.rowCount.value ?? 0;
  return useMemo(() => {
    if (!current) return { cut: "" };
    const scene = new Scene();
    scene.addRows(current.rows);
    if (scene.size.nodes === 0) return { cut: "" };
    const isWhole = scene.describeCut(rowCount, current.complete) === "";
    return { part: scene.whole, cut: isWhole ? "" : "Only the start of the result is lit." };
  }, [current, rowCount, current?.complete]);
}

/** The groups that a part touches. `hubs` stand for the groups, in their order. */
function hubsOf(part: Part, whole: WholeGraph, hubs: string[]): Part {
  const members = nodesOf(part);
  return { nodes: members.flatMap((id) => hubs[whole.communities[positionOf(whole, id)]] ?? []), edges: [] };
}
