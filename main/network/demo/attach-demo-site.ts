import type { Clock } from '../../common/clock.ts';
import type { Attachment, NetworkLink } from '../attachment.ts';

/** For now it drops every packet. */
export function attachDemoSite(_link: NetworkLink, _options: { clock: Clock }): Attachment {
  return {
    interface: null,
    proxy: null,
    warnings: [],
    broken: new Promise(() => {}),
    receive() {},
    close: () => Promise.resolve(),
  };
}
