import { failure, type Failure } from '../../../shared/ras-errors.ts';
import type { CallSetup } from '../device.ts';
import { CallEnd } from './call-end.ts';
import type { Exchange } from './exchange.ts';

export class OutgoingCall extends CallEnd {
  readonly #exchange: Exchange;
  readonly #setup: CallSetup;
  readonly #ownNumber: string;
  #dialled = '';

  constructor(exchange: Exchange, setup: CallSetup, ownNumber: string, releaseChannel: () => void) {
    super(exchange.clock, releaseChannel);
    this.#exchange = exchange;
    this.#setup = setup;
    this.#ownNumber = ownNumber;
  }

  dial(digits: string, complete: boolean): void {
    this.#dialled += digits.replace(/[^0-9A-D*#]/g, '');
    const stage = this.#dialled || complete ? 'dialing' : 'dialTone';
    this.soon(() => this.emit('progress', stage));
    if (!complete) return;
    this.soon(() => this.emit('progress', 'proceeding'));
    this.soon(() => this.#route());
  }

  answer(): void {}

  protected unconnectedCause(): Failure {
    return failure('REMOTE_DISCONNECTION', { message: 'The caller gave up.', hint: 'Answer after fewer rings.' });
  }

  #route(): void {
    const number = this.#dialled;
    const line = this.#exchange.lineFor(number);
    if (!line) {
      const message = `No line on the virtual exchange is taking calls on ${number || 'an empty number'}.`;
      return this.end(failure('BAD_ADDRESS_SPECIFIED', { message }));
    }
    const admitted = line.admit({ from: this, number, setup: this.#setup, callerNumber: this.#ownNumber });
    if ('code' in admitted) return this.end(admitted);
    this.peer = admitted;
    admitted.ring();
  }
}
