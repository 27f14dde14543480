import { freed } from "../error.ts";
import type { Channel } from "./channel.ts";
import type { ObjectId } from "./protocol.ts";

const abandoned = new FinalizationRegistry<Remote>((remote) => void remote.release());

/** An object in a worker. */
export class Remote {
  readonly channel: Channel;
  released = false;

  private readonly objectId: ObjectId;
  private readonly kind: "graph" | "prepared query" | "query";

  constructor(channel: Channel, id: ObjectId, kind: Remote["kind"]) {
    this.channel = channel;
    this.objectId = id;
    this.kind = kind;
  }

  get id(): ObjectId {
    if (this.released) throw freed(this.kind);
    return this.objectId;
  }

  /** Releases this too when `owner` is garbage collected. */
  ownedBy(owner: object): this {
    abandoned.register(owner, this, this);
    return this;
  }

  async invoke<T>(method: string, ...args: unknown[]): Promise<T> {
    return (await this.channel.call("invoke", this.id, method, args)) as T;
  }

  async release(): Promise<void> {
    if (this.released) return;
    this.released = true;
    abandoned.unregister(this);
    if (this.kind === "graph") this.channel.removeGraph(this.objectId);
    // A worker that is gone holds nothing.
    await this.channel.call("release", this.objectId).catch(() => {});
  }
}
