import type { WanMiniport } from './contract/miniport.ts';
import { OID } from './contract/oids.ts';
import { NDIS_STATUS, NdisError } from './contract/status.ts';
import { FRAMING } from './contract/wan-constants.ts';
import { NdisWan } from './ndiswan.ts';
import { SharedLine } from './shared-line.ts';
import type { Call } from './tapi-call.ts';
import type { LineClient } from './tapi-line.ts';

/** One miniport, bound to both upper drivers: TAPI events go to its lines, and everything else to NDISWAN. */
export class Adapter {
  readonly miniport: WanMiniport;
  readonly wan: NdisWan;
  readonly deviceIds: number[];
  /** By htLine and by htCall. */
  readonly lines = new Map<number, SharedLine>();
  readonly calls = new Map<number, Call>();

  constructor(miniport: WanMiniport, deviceIdBase: number) {
    const wan = new NdisWan(miniport, (htCall) => this.calls.get(htCall)?.trace ?? (() => {}));
    this.miniport = miniport;
    this.wan = wan;
    miniport.initialize({
      indicateStatus: (indication) => {
        if (indication.status !== NDIS_STATUS.TAPI_INDICATION) wan.indicate(indication);
        else this.lines.get(indication.event.htLine)?.onEvent(indication.event);
      },
      indicateReceive: (linkContext, frame) => wan.indicateReceive(linkContext, frame),
      indicateReceiveComplete: (linkContext) => wan.indicateReceiveComplete(linkContext),
      sendComplete: (packet, status) => wan.sendComplete(packet, status),
    });
    if (!(miniport.request(OID.WAN_GET_INFO, {}).framingBits & FRAMING.TAPI_PROVIDER)) {
      throw new NdisError('TAPI_NODRIVER', 'The adapter cannot place calls.');
    }
    const { numLineDevs } = miniport.request(OID.TAPI_PROVIDER_INITIALIZE, { deviceIdBase });
    this.deviceIds = Array.from({ length: numLineDevs }, (_, index) => deviceIdBase + index);
  }

  open(deviceId: number): LineClient {
    const line = [...this.lines.values()].find((open) => open.deviceId === deviceId) ?? new SharedLine(this, deviceId);
    this.lines.set(line.htLine, line);
    return line.newClient();
  }

  async shutDown(): Promise<void> {
    await Promise.all([...this.lines.values()].map((line) => line.closeClients()));
    await this.miniport.request(OID.TAPI_PROVIDER_SHUTDOWN, {});
  }
}
