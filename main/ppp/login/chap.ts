import { randomBytes, randomInt } from 'node:crypto';
import type { Failure } from '../../../shared/ras-errors.ts';
import type { Packet } from '../control/packet.ts';
import type { Login, LoginDemand } from '../options.ts';
import { counted, Exchange, MAX_NAME_BYTES, peerLoginRefused, splitCounted, type ExchangeHost } from './exchange.ts';

// RFC 1994 4.
const CHALLENGE = 1;
const RESPONSE = 2;
const SUCCESS = 3;
const FAILURE = 4;

const OUR_NAME = Buffer.from('offhook');

export interface ChapRound {
  id: number;
  challenge: Buffer;
  user: string;
  password: string;
}

export interface ChapAlgorithm {
  number: number;
  challengeBytes: number;
  respond(round: ChapRound): { value: Buffer };
  /** Null for a wrong response. `message` goes into the Success packet. */
  verify(round: ChapRound, response: Buffer): { message: string } | null;
  /** The text of our Failure packet. */
  refusal(): string;
  explainRefusal(said: Buffer): Failure;
}

export class ChapProver extends Exchange {
  readonly #algorithm: ChapAlgorithm;
  readonly #login: Login;
  #loggedIn = false;

  constructor(algorithm: ChapAlgorithm, login: Login, host: ExchangeHost) {
    super(host);
    this.#algorithm = algorithm;
    this.#login = login;
  }

  start(): void {
    this.wait();
  }

  receive({ code, id, data }: Packet): void {
    if (code === CHALLENGE) return this.#respond(id, data);
    if (code === FAILURE) return this.host.failed(this.#algorithm.explainRefusal(data));
    if (code !== SUCCESS || !this.awaitsVerdict) return;
    this.awaitsVerdict = false;
    this.#loggedIn = true;
    this.stopWaiting();
    this.host.succeeded({ user: this.#login.user });
  }

  #respond(id: number, data: Buffer): void {
    const [challenge] = splitCounted(data) ?? [];
    if (!challenge?.length) return;
    const { user, password } = this.#login;
    const { value } = this.#algorithm.respond({ id, challenge, user, password });
    const response = { code: RESPONSE, id, data: Buffer.concat([counted(value), Buffer.from(user)]) };
    this.awaitsVerdict = true;
    // Only a repeated response brings back a lost Success. A live link does not need it.
    if (this.#loggedIn) this.host.send(response);
    else this.wait(() => this.host.send(response));
  }
}

export class ChapVerifier extends Exchange {
  readonly #algorithm: ChapAlgorithm;
  readonly #demand: LoginDemand;
  #id = randomInt(256);
  #challenge!: Buffer;
  #success: Packet | null = null;

  constructor(algorithm: ChapAlgorithm, demand: LoginDemand, host: ExchangeHost) {
    super(host);
    this.#algorithm = algorithm;
    this.#demand = demand;
  }

  start(): void {
    this.#id = (this.#id + 1) & 0xff;
    this.#challenge = randomBytes(this.#algorithm.challengeBytes);
    this.#success = null;
    const data = Buffer.concat([counted(this.#challenge), OUR_NAME]);
    this.wait(() => this.host.send({ code: CHALLENGE, id: this.#id, data }));
  }

  receive({ code, id, data }: Packet): void {
    const [response, name] = splitCounted(data) ?? [];
    if (code !== RESPONSE || id !== this.#id || !response || !name || name.length > MAX_NAME_BYTES) return;
    // Our Success was lost (RFC 1994 4.2).
    if (this.#success) return this.host.send(this.#success);

    const user = name.toString();
    this.lookUp(this.#demand, user, (password) => {
      this.stopWaiting();
      // An unknown user costs the same work as a known one.
      const right = this.#algorithm.verify(
        { id, challenge: this.#challenge, user, password: password ?? '' },
        response,
      );
      if (!right || password === null) {
        this.host.send({ code: FAILURE, id, data: Buffer.from(this.#algorithm.refusal()) });
        return this.host.failed(peerLoginRefused(user));
      }
      this.#success = { code: SUCCESS, id, data: Buffer.from(right.message) };
      this.host.send(this.#success);
      this.host.succeeded({ user });
    });
  }
}
