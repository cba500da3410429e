const IDENTITY = Uint8Array.from({ length: 256 }, (_, at) => at);
const state = new Uint8Array(256);

/** Enciphers or deciphers in place, from the start of the key's stream. OpenSSL 3 no longer has RC4. */
export function rc4(key: Uint8Array, bytes: Uint8Array): void {
  state.set(IDENTITY);
  for (let i = 0, j = 0; i < 256; i++) {
    const held = state[i]!;
    j = (j + held + key[i % key.length]!) & 0xff;
    state[i] = state[j]!;
    state[j] = held;
  }
  for (let at = 0, i = 0, j = 0; at < bytes.length; at++) {
    i = (i + 1) & 0xff;
    const held = state[i]!;
    j = (j + held) & 0xff;
    state[i] = state[j]!;
    state[j] = held;
    bytes[at]! ^= state[(state[i]! + held) & 0xff]!;
  }
}
