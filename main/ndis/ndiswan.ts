import type { TraceSink } from '../../shared/trace.ts';
import { newHandle, type HtCall, type LinkContext } from './contract/handles.ts';
import type { MiniportHost, WanIndication, WanMiniport } from './contract/miniport.ts';
import { NDIS_STATUS, type NdisStatus } from './contract/status.ts';
import type { LineUp, WanPacket } from './contract/wan-structures.ts';
import { Link, type LinkPacket } from './link.ts';
import type { WanLink } from './wan-link.ts';

/** NDISWAN for one adapter: makes a link at each first LINE_UP, and routes to it what the miniport indicates. */
export class NdisWan implements Omit<MiniportHost, 'indicateStatus'> {
  readonly #miniport: WanMiniport;
  readonly #traceOf: (call: HtCall) => TraceSink;
  readonly #links = new Map<number, Link>();

  constructor(miniport: WanMiniport, traceOf: (call: HtCall) => TraceSink) {
    this.#miniport = miniport;
    this.#traceOf = traceOf;
  }

  /** By the context that GET_ID returned. */
  link(linkContext: number): WanLink | undefined {
    return this.#links.get(linkContext);
  }

  indicate(indication: WanIndication): void {
    if (indication.status === NDIS_STATUS.WAN_LINE_UP) return this.#lineUp(indication.lineUp);
    const link = this.#links.get(indication.linkContext);
    if (indication.status === NDIS_STATUS.WAN_FRAGMENT) return link?.onFragment(indication.errors);
    this.#links.delete(indication.linkContext);
    link?.onLineDown();
  }

  indicateReceive(linkContext: LinkContext, frame: Buffer): NdisStatus {
    return this.#links.get(linkContext)?.onReceive(frame) ? NDIS_STATUS.SUCCESS : NDIS_STATUS.NOT_ACCEPTED;
  }

  indicateReceiveComplete(linkContext: LinkContext): void {
    this.#links.get(linkContext)?.onReceiveComplete();
  }

  sendComplete(packet: WanPacket, status: NdisStatus): void {
    (packet as LinkPacket).link.onSendComplete(status);
  }

  #lineUp(lineUp: LineUp): void {
    if (lineUp.linkContext === 0) {
      lineUp.linkContext = newHandle<LinkContext>();
      const trace = this.#traceOf(lineUp.connectionWrapperId);
      this.#links.set(lineUp.linkContext, new Link(this.#miniport, lineUp.linkHandle, trace));
    }
    this.#links.get(lineUp.linkContext)?.onLineUp(lineUp);
  }
}
