import { shallowRef } from 'vue';
import { type DecodedCapture, MAX_CAPTURE_BYTES } from '../../shared/diagnostics.ts';
import { invalid } from '../../shared/ras-errors.ts';
import { printable } from '../../shared/text.ts';
import { api } from '../api/client.ts';
import { useAction } from '../api/use-action.ts';
import { toBase64 } from '../files.ts';
import { go } from '../state/navigation.ts';

export const openedCapture = shallowRef<{ name: string; decoded: DecodedCapture }>();

export const openCapture = useAction(async (file: File | undefined) => {
  if (!file) return;
  go('diagnostics');
  if (file.size > MAX_CAPTURE_BYTES) {
    throw invalid('A capture may be 10 MB at most.', 'Cut it down with editcap.');
  }
  const decoded = await api.call('diagnostics.decode', { base64: await toBase64(file), limit: 20_000 });
  openedCapture.value = { name: printable(file.name), decoded };
  go('diagnostics', 'capture');
});
