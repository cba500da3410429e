import { randomUUID } from 'node:crypto';
import type { CallFacts, Connection, ConnectionState, Counters } from '../../shared/connection.ts';
import { type Failure, failure, RasError } from '../../shared/ras-errors.ts';
import type { TraceNote, TraceSink } from '../../shared/trace.ts';
import type { Clock } from '../common/clock.ts';
import { Emitter } from '../common/emitter.ts';
import type { WanLink } from '../ndis/wan-link.ts';

export type CallIdentity = Pick<CallFacts, 'entryId' | 'name' | 'number' | 'direction' | 'device' | 'user'>;

interface LiveConnectionEvents {
  changed: [];
  note: [note: TraceNote];
  /** The line is on hook, so the call can be logged. */
  callEnded: [cause: Failure];
}

const MAX_WARNINGS = 20;

/** What is known of one connection, and the switch that hangs it up. The dialler or the answerer drives it. */
export class LiveConnection extends Emitter<LiveConnectionEvents> {
  readonly id = randomUUID();
  readonly clock: Clock;
  readonly #hangUp = new AbortController();
  readonly #finished = Promise.withResolvers<void>();
  #status: Omit<Connection, keyof Counters>;
  #links: WanLink[] = [];

  constructor(clock: Clock, identity: CallIdentity) {
    super();
    this.clock = clock;
    const state = identity.direction === 'outgoing' ? 'opening' : 'answering';
    this.#status = {
      id: this.id,
      ...identity,
      state,
      reached: state,
      startedAt: clock.wallTime(),
      connectedAt: null,
      speed: null,
      link: null,
      warnings: [],
      end: null,
      callId: null,
    };
  }

  /** Aborts, with a RasError, when a hang-up is asked for. */
  get signal(): AbortSignal {
    return this.#hangUp.signal;
  }

  get finished(): Promise<void> {
    return this.#finished.promise;
  }

  get status(): Readonly<Omit<Connection, keyof Counters>> {
    return this.#status;
  }

  readonly trace: TraceSink = (note) => {
    this.emit('note', note);
    if (note.kind !== 'warning') return;
    const { warnings } = this.#status;
    if (warnings.length < MAX_WARNINGS && !warnings.includes(note.text))
      this.update({ warnings: [...warnings, note.text] });
  };

  snapshot(): Connection {
    const counters: Counters = { bytesSent: 0, bytesReceived: 0, framesSent: 0, framesReceived: 0, errors: 0 };
    for (const { counters: stats } of this.#links) {
      counters.bytesSent += stats.bytesSent;
      counters.bytesReceived += stats.bytesRcvd;
      counters.framesSent += stats.framesSent;
      counters.framesReceived += stats.framesRcvd;
      counters.errors += stats.crcErrors + stats.framingErrors + stats.alignmentErrors + stats.bufferOverrunErrors;
    }
    return { ...this.#status, ...counters };
  }

  hangUp(cause: Failure = failure('USER_DISCONNECTION')): Promise<void> {
    this.#hangUp.abort(new RasError(cause));
    return this.finished;
  }

  count(link: WanLink): void {
    this.#links.push(link);
  }

  update(changes: Partial<Connection>): void {
    this.#status = { ...this.#status, ...changes };
    this.emit('changed');
  }

  /** Does nothing once the call has begun to end. */
  enter(state: ConnectionState, changes: Partial<Connection> = {}): void {
    if (this.#status.end) return;
    const connectedAt = this.#status.connectedAt ?? (state === 'connected' ? this.clock.wallTime() : null);
    this.update({ ...changes, state, reached: state, connectedAt });
  }

  warn(text: string): void {
    this.trace({ kind: 'warning', text });
  }

  /** The first cause stands: what follows it is only its consequence. */
  beginEnding(cause: Failure): void {
    if (!this.#status.end) this.update({ state: 'disconnecting', end: cause });
  }

  endCall(): void {
    this.emit('callEnded', this.#status.end ?? failure('DISCONNECTION'));
  }

  finish(): void {
    this.update({ state: 'ended' });
    this.removeAllListeners();
    this.#finished.resolve();
  }
}
