import { FRAMING } from '../ndis/contract/wan-constants.ts';
import type { TapiCall } from '../ndis/tapi-call.ts';
import type { PppSession } from '../ppp/session.ts';
import type { FrameFormat } from '../ppp/wire.ts';

function framingBits(format: FrameFormat): number {
  return (
    FRAMING.PPP_FRAMING |
    FRAMING.PPP_ACCM_SUPPORTED |
    (format.compressAddressControl ? FRAMING.PPP_COMPRESS_ADDRESS_CONTROL : 0) |
    (format.compressProtocol ? FRAMING.PPP_COMPRESS_PROTOCOL_FIELD : 0)
  );
}

/** Starts PPP on a connected call. What LCP agrees reaches the miniport through OID_WAN_SET_LINK_INFO. */
export function runPppOn(call: TapiCall, session: PppSession): void {
  const link = call.openLink();
  const listener = session.addLink({
    maxMru: link.getLinkInfo().maxRecvFrameSize,
    get hasRoom() {
      return link.hasRoom;
    },
    send: (frame) => link.send(frame),
    configure: ({ send, receive }) =>
      link.setLinkInfo({
        maxSendFrameSize: send.mru,
        maxRecvFrameSize: receive.mru,
        sendFramingBits: framingBits(send),
        recvFramingBits: framingBits(receive),
        sendAccm: send.accm,
        recvAccm: receive.accm,
      }),
  });
  link.on('room', () => listener.room());
  link.on('down', () => listener.carrierLost(call.failure ?? undefined));
  link.on('fragment', () => listener.damaged());
  link.on('frame', (frame) => listener.receive(frame));
}
