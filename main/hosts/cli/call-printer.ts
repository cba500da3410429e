import type { Connection, ConnectionState } from '../../../shared/connection.ts';
import { failure } from '../../../shared/ras-errors.ts';
import { formatBytes, formatDuration, linkFacts } from './call-text.ts';
import type { Output } from './output.ts';

function progress({ state, device, number, user }: Connection): string[] {
  const steps: Partial<Record<ConnectionState, string>> = {
    opening: `Opening ${device || 'the line'}`,
    dialing: `Dialling ${number}`,
    answering: 'Answering',
    negotiating: 'Negotiating the link',
    authenticating: user ? `Logging in as ${user}` : 'Logging in',
    networking: 'Setting up the network',
    disconnecting: 'Hanging up',
  };
  return steps[state] ? [`${steps[state].trimEnd()}...`] : [];
}

/** Turns the successive snapshots of one call into the events that scripts depend on. */
export class CallPrinter {
  readonly #output: Output;
  #previous: Connection | undefined;

  constructor(output: Output) {
    this.#output = output;
  }

  update(call: Connection): void {
    const previous = this.#previous;
    this.#previous = call;
    for (const message of call.warnings) if (!previous?.warnings.includes(message)) this.#warning(message);
    if (call.state === previous?.state) return;
    this.#output.print({ event: 'state', state: call.state }, progress(call));
    if (call.state === 'connected') this.#connected(call);
    if (call.state === 'ended') this.#ended(call);
  }

  #warning(message: string): void {
    if (this.#output.json) this.#output.print({ event: 'warning', message }, []);
    else this.#output.note(`Warning: ${message}`);
  }

  #connected(call: Connection): void {
    const noLink = { localAddress: null, remoteAddress: null, dns: [], auth: 'none', encryption: null };
    this.#output.print(
      { event: 'connected', ...noLink, interface: null, proxy: null, ...call.link, speed: call.speed },
      ['Connected. Ctrl-C hangs up.', ...linkFacts(call)],
    );
  }

  #ended({ end, connectedAt, bytesSent, bytesReceived }: Connection): void {
    const cause = end ?? failure('DISCONNECTION');
    if (connectedAt === null) return this.#output.failure(cause);
    this.#output.print({ event: 'disconnected', ...cause, bytesSent, bytesReceived }, [
      `Disconnected (${cause.code}): ${cause.message}`,
      `  ${formatDuration(Date.now() - connectedAt)} on line, ${formatBytes(bytesSent)} sent, ${formatBytes(bytesReceived)} received`,
    ]);
  }
}
