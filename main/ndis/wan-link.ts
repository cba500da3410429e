import type { TraceSink } from '../../shared/trace.ts';
import { Emitter, type Subscribable } from '../common/emitter.ts';
import { nameOf, namesOfBits } from './contract/flags.ts';
import type { LinkHandle } from './contract/handles.ts';
import type { WanMiniport } from './contract/miniport.ts';
import { OID } from './contract/oids.ts';
import { NDIS_STATUS, type NdisStatus } from './contract/status.ts';
import { LINK_SPEED_UNIT, NdisWanQuality, WAN_ERROR } from './contract/wan-constants.ts';
import { NO_STATS, type LineUp, type LinkInfo, type WanPacket, type WanStats } from './contract/wan-structures.ts';
import { LinkInbox, type ReceiveEvents } from './link-inbox.ts';
import { tracedRequest } from './traced-request.ts';

export interface WanLinkEvents extends ReceiveEvents {
  /** `hasRoom` is true again. Sending from the listener keeps the line busy. */
  room: [];
  /** A later LINE_UP changed the speed, the quality or the window. */
  change: [];
  down: [];
}

/** A call's data path. Frames that arrive while nobody listens for `frame` wait for the first who does. */
export interface WanLink extends Subscribable<WanLinkEvents> {
  readonly isUp: boolean;
  /** Bit/s, to the nearest 100. */
  readonly speed: number;
  readonly errorControl: boolean;
  /** The control characters that the path swallows, for LCP to ask the peer to escape. */
  readonly desiredAccm: number;
  /** Whether a frame sent now would go straight to the miniport. */
  readonly hasRoom: boolean;
  /** They never wrap, and stay readable after the link is down. */
  readonly counters: WanStats;
  /** Queues beyond the window, so the frame must not change afterwards. False if the link is down or its queue full. */
  send(frame: Uint8Array): boolean;
  /** Resolves once everything sent so far has left, or the link is down. */
  drained(): Promise<void>;
  getLinkInfo(): LinkInfo;
  /** In force on return, or throws INVALID_DATA and changes nothing. Does nothing once the link is down. */
  setLinkInfo(changes: Partial<LinkInfo>): void;
}

export interface LinkPacket extends WanPacket {
  readonly link: Link;
}

const MAX_QUEUED_FRAMES = 256;
/** Often enough that no 32-bit counter of the miniport wraps twice unseen. */
const FRAMES_BETWEEN_READINGS = 16_384;

/** The `on…` methods are NDISWAN's way in. */
export class Link implements WanLink {
  isUp = true;
  speed = 0;
  errorControl = false;
  readonly desiredAccm: number;

  readonly #miniport: WanMiniport;
  readonly #linkHandle: LinkHandle;
  readonly #trace: TraceSink;
  readonly #events = new Emitter<WanLinkEvents>();
  readonly #inbox = new LinkInbox();
  readonly #defaultWindow: number;
  #window = 0;
  #outstanding = 0;
  #queue: Uint8Array[] = [];
  #drainWaiters: (() => void)[] = [];
  #totals = NO_STATS;
  #lastReading = NO_STATS;
  #framesSinceReading = 0;

  constructor(miniport: WanMiniport, linkHandle: LinkHandle, trace: TraceSink) {
    this.#miniport = miniport;
    this.#linkHandle = linkHandle;
    this.#trace = trace;
    const { desiredAccm, maxTransmit } = miniport.request(OID.WAN_GET_INFO, {});
    this.desiredAccm = desiredAccm;
    this.#defaultWindow = maxTransmit;
  }

  on<Name extends keyof WanLinkEvents>(name: Name, listener: (...args: WanLinkEvents[Name]) => void): () => void {
    const source = name === 'frame' || name === 'fragment' ? this.#inbox : this.#events;
    return (source as Subscribable<WanLinkEvents>).on(name, listener);
  }

  get hasRoom(): boolean {
    return this.isUp && this.#queue.length === 0 && this.#outstanding < this.#window;
  }

  get counters(): WanStats {
    if (this.isUp) this.#readCounters();
    return this.#totals;
  }

  send(frame: Uint8Array): boolean {
    if (!this.isUp || this.#queue.length >= MAX_QUEUED_FRAMES) return false;
    this.#queue.push(frame);
    this.#fillWindow();
    return true;
  }

  drained(): Promise<void> {
    return new Promise((resolve) => {
      this.#drainWaiters.push(resolve);
      this.#wakeIfDrained();
    });
  }

  getLinkInfo(): LinkInfo {
    return this.#miniport.request(OID.WAN_GET_LINK_INFO, { linkHandle: this.#linkHandle });
  }

  setLinkInfo(changes: Partial<LinkInfo>): void {
    if (!this.isUp) return;
    const request = { ...this.getLinkInfo(), ...changes, linkHandle: this.#linkHandle };
    tracedRequest(this.#miniport, this.#trace, OID.WAN_SET_LINK_INFO, request, describeLinkInfo(changes));
  }

  onLineUp({ linkSpeed, quality, sendWindow }: LineUp): void {
    const hadRoom = this.hasRoom;
    this.speed = (linkSpeed || this.#miniport.request(OID.GEN_LINK_SPEED, {})) * LINK_SPEED_UNIT;
    this.errorControl = quality !== NdisWanQuality.Raw;
    this.#window = sendWindow || this.#defaultWindow;
    const speed = linkSpeed ? `${this.speed} bit/s` : 'default speed';
    this.#noteIndication(`LINE_UP ${speed}, quality ${nameOf(NdisWanQuality, quality)}, window ${this.#window}`);
    this.#fillWindow();
    this.#events.emit('change');
    if (!hadRoom && this.hasRoom) this.#events.emit('room');
  }

  onLineDown(): void {
    this.#readCounters();
    this.isUp = false;
    this.#queue = [];
    this.#wakeIfDrained();
    this.#inbox.deliver();
    this.#noteIndication('LINE_DOWN');
    this.#events.emit('down');
    this.#events.removeAllListeners();
  }

  onSendComplete(status: NdisStatus): void {
    const hadRoom = this.hasRoom;
    this.#outstanding--;
    // A failure means that LINE_DOWN is about to follow.
    if (status !== NDIS_STATUS.SUCCESS) return;
    this.#fillWindow();
    this.#wakeIfDrained();
    if (!hadRoom && this.hasRoom) this.#events.emit('room');
  }

  onReceive(frame: Buffer): boolean {
    this.#trace({ kind: 'frame', direction: 'received', framing: 'ppp', bytes: frame });
    this.#countFrame();
    return this.#inbox.add(frame);
  }

  onFragment(errors: number): void {
    this.#noteIndication(`FRAGMENT ${namesOfBits(WAN_ERROR, errors).join(', ')}`);
    this.#inbox.add(errors);
  }

  onReceiveComplete(): void {
    this.#inbox.deliver();
  }

  #fillWindow(): void {
    while (this.#outstanding < this.#window) {
      const data = this.#queue.shift();
      if (!data) return;
      const packet: LinkPacket = { data, link: this };
      const status = this.#miniport.send(this.#linkHandle, packet);
      if (status === NDIS_STATUS.PENDING) this.#outstanding++;
      if (status === NDIS_STATUS.PENDING || status === NDIS_STATUS.SUCCESS) {
        this.#trace({ kind: 'frame', direction: 'sent', framing: 'ppp', bytes: data });
        this.#countFrame();
      } else {
        const text = `A frame of ${data.length} bytes was not sent: NDIS_STATUS_${nameOf(NDIS_STATUS, status)}`;
        this.#trace({ kind: 'warning', text });
      }
    }
  }

  #wakeIfDrained(): void {
    if (this.#outstanding === 0 || !this.isUp) for (const wake of this.#drainWaiters.splice(0)) wake();
  }

  #countFrame(): void {
    if (++this.#framesSinceReading >= FRAMES_BETWEEN_READINGS) this.#readCounters();
  }

  #readCounters(): void {
    const reading = this.#miniport.request(OID.WAN_GET_STATS_INFO, { linkHandle: this.#linkHandle });
    const totals = { ...this.#totals };
    for (const name of Object.keys(totals) as (keyof WanStats)[]) {
      totals[name] += (reading[name] - this.#lastReading[name]) >>> 0;
    }
    this.#totals = totals;
    this.#lastReading = reading;
    this.#framesSinceReading = 0;
  }

  #noteIndication(text: string): void {
    this.#trace({ kind: 'indication', text: `NDIS_STATUS_WAN_${text}` });
  }
}

function describeLinkInfo(info: Partial<LinkInfo>): string {
  return Object.entries(info)
    .map(([name, value]) => `${name} ${/Accm|Bits/.test(name) ? `0x${value.toString(16)}` : value}`)
    .join(', ');
}
