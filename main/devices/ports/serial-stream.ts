import { readSync, writeSync } from 'node:fs';
import type { BindingPortInterface, LinuxPortBinding } from '@serialport/bindings-cpp';

const READ_SIZE = 16_384;
const READABLE = 1;
const WRITABLE = 2;

export interface StreamListener {
  data(bytes: Buffer): void;
  failed(): void;
}

/** Moves bytes to and from an open binding. */
export interface SerialStream {
  write(bytes: Uint8Array): Promise<void>;
  /** Forgets the writes that the system has not taken yet. */
  discard(): void;
  stop(): void;
}

export function streamOf(binding: BindingPortInterface, listener: StreamListener): SerialStream {
  return 'poller' in binding
    ? new DescriptorStream(binding as LinuxPortBinding, listener)
    : new BindingStream(binding, listener);
}

const wouldBlock = (error: unknown): boolean => ['EAGAIN', 'EINTR'].includes((error as { code: string }).code);

/**
 * Unix. The binding's own loops will not do: its read spins for ever on a tty that has been hung up, and its wait
 * to write cancels its wait to read. Going to the descriptor also saves two trips through the thread pool.
 */
class DescriptorStream implements SerialStream {
  readonly #binding: LinuxPortBinding;
  readonly #listener: StreamListener;
  readonly #buffer = Buffer.allocUnsafe(READ_SIZE);
  readonly #unwritten: { bytes: Uint8Array; taken: () => void }[] = [];
  #fd: number | null;

  constructor(binding: LinuxPortBinding, listener: StreamListener) {
    this.#binding = binding;
    this.#listener = listener;
    this.#fd = binding.fd;
    binding.poller.on('readable', (error) => (error ? this.#fail() : this.#read()));
    binding.poller.on('writable', (error) => (error ? this.#fail() : this.#flush()));
    this.#watch();
  }

  write(bytes: Uint8Array): Promise<void> {
    if (this.#fd === null) return Promise.resolve();
    return new Promise((taken) => {
      if (this.#unwritten.push({ bytes, taken }) === 1) this.#flush();
    });
  }

  discard(): void {
    for (const { taken } of this.#unwritten.splice(0)) taken();
  }

  stop(): void {
    this.#fd = null;
    this.discard();
  }

  #read(): void {
    if (this.#fd === null) return;
    let count: number;
    try {
      count = readSync(this.#fd, this.#buffer);
    } catch (error) {
      return wouldBlock(error) ? this.#watch() : this.#fail();
    }
    if (count === 0) return this.#fail();
    this.#watch();
    this.#listener.data(Buffer.from(this.#buffer.subarray(0, count)));
  }

  #flush(): void {
    try {
      for (let next = this.#unwritten[0]; next && this.#fd !== null; next = this.#unwritten[0]) {
        next.bytes = next.bytes.subarray(writeSync(this.#fd, next.bytes));
        if (next.bytes.length > 0) break;
        this.#unwritten.shift()?.taken();
      }
    } catch (error) {
      if (!wouldBlock(error)) return this.#fail();
    }
    this.#watch();
  }

  #watch(): void {
    if (this.#fd !== null) this.#binding.poller.poll(this.#unwritten.length > 0 ? READABLE | WRITABLE : READABLE);
  }

  #fail(): void {
    if (this.#fd === null) return;
    this.stop();
    // Never from inside a write, whose caller may be in the middle of its own bookkeeping.
    queueMicrotask(() => this.#listener.failed());
  }
}

/** Windows, where there is no descriptor to poll. */
class BindingStream implements SerialStream {
  readonly #binding: BindingPortInterface;
  readonly #listener: StreamListener;
  #lastWrite = Promise.resolve();
  #generation = 0;

  constructor(binding: BindingPortInterface, listener: StreamListener) {
    this.#binding = binding;
    this.#listener = listener;
    this.#readAll().catch(() => listener.failed());
  }

  write(bytes: Uint8Array): Promise<void> {
    const generation = this.#generation;
    this.#lastWrite = this.#lastWrite
      .then(() => (generation === this.#generation ? this.#binding.write(Buffer.from(bytes)) : undefined))
      .catch(() => this.#listener.failed());
    return this.#lastWrite;
  }

  discard(): void {
    this.#generation++;
  }

  stop(): void {
    this.discard();
  }

  async #readAll(): Promise<void> {
    const buffer = Buffer.allocUnsafe(READ_SIZE);
    while (this.#binding.isOpen) {
      const { bytesRead } = await this.#binding.read(buffer, 0, READ_SIZE);
      this.#listener.data(Buffer.from(buffer.subarray(0, bytesRead)));
    }
  }
}
