import type { HelperProcess } from './helper-process.ts';
import { openTun, type Tun, type TunListener } from './tun.ts';

/** An interface that is open, but down and without addresses. */
export interface BareInterface {
  name: string;
  tun: Tun;
  listener?: TunListener;
  /** Never rejects. */
  remove(): Promise<void>;
}

export async function makeInterface(helper: HelperProcess): Promise<BareInterface> {
  const { name } = await helper.request({ request: 'create' });
  let tun: Tun | undefined;
  async function remove(): Promise<void> {
    tun?.close();
    // What fails here stays in the helper's record, and is tried again.
    await helper.request({ request: 'remove', name }).catch(() => {});
  }
  try {
    tun = await openTun(name, {
      packet: (packet) => bare.listener?.packet(packet),
      failed: () => bare.listener?.failed(),
    });
  } catch (error) {
    await remove();
    throw error;
  }
  const bare: BareInterface = { name, tun, remove };
  return bare;
}
