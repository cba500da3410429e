import { isIPv4 } from 'node:net';
import type { Found } from '../text/dialogue.ts';
import type { Tokens } from './scp-tokens.ts';
import { mistake, neverCame, type ScriptHost } from './script.ts';

interface Values {
  integer: number;
  string: string;
  boolean: boolean;
}
export type ValueType = keyof Values;
export type Value = Values[ValueType];

export interface Scope {
  host: ScriptHost;
  variables: Map<string, Value>;
}

export type Evaluate<Result = Value> = (scope: Scope) => Result | Promise<Result>;

interface Expression {
  type: ValueType;
  evaluate: Evaluate;
}

/** Windows waits for ever where a script names no limit. */
export const DEFAULT_WAIT_SECONDS = 120;
const MAX_DEPTH = 64;
const MAX_STRING_LENGTH = 4096;

/** Loosest first. */
const LEVELS = [['or'], ['and'], ['==', '!='], ['<', '>', '<=', '>='], ['+', '-'], ['*', '/']];

type Operation = [result: ValueType, apply: (left: never, right: never) => Value];
const equality: Record<string, Operation> = {
  '==': ['boolean', (left, right) => left === right],
  '!=': ['boolean', (left, right) => left !== right],
};
const OPERATIONS: Record<ValueType, Record<string, Operation>> = {
  integer: {
    ...equality,
    '<': ['boolean', (left: number, right: number) => left < right],
    '>': ['boolean', (left: number, right: number) => left > right],
    '<=': ['boolean', (left: number, right: number) => left <= right],
    '>=': ['boolean', (left: number, right: number) => left >= right],
    '+': ['integer', (left: number, right: number) => (left + right) | 0],
    '-': ['integer', (left: number, right: number) => (left - right) | 0],
    '*': ['integer', Math.imul],
    '/': ['integer', (left: number, right: number) => Math.trunc(left / right)],
  },
  string: { ...equality, '+': ['string', (left: string, right: string) => left + right] },
  boolean: {
    ...equality,
    and: ['boolean', (left: boolean, right: boolean) => left && right],
    or: ['boolean', (left: boolean, right: boolean) => left || right],
  },
};

/** An address counts once something that cannot be part of it has followed. */
function findAddress(unread: string): Found<string> | undefined {
  const matches = [...unread.matchAll(/(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?=[^\d.]|\.\D)/g)];
  const match = matches.find(([address]) => isIPv4(address));
  return match && { end: match.index + match[0].length, value: match[0] };
}

/** Compiles expressions to functions, with their types checked before anything is dialled. */
export class ExpressionParser {
  readonly types = new Map<string, ValueType>([
    ['$userid', 'string'],
    ['$password', 'string'],
    ['$success', 'boolean'],
    ['$failure', 'boolean'],
  ]);
  readonly #tokens: Tokens;
  #depth = 0;

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  parse<Type extends ValueType>(wanted: Type): Evaluate<Values[Type]> {
    const { line } = this.#tokens.peek();
    this.#depth = 0;
    const { type, evaluate } = this.#binary(0);
    if (type !== wanted) throw mistake(line, `expected a value of type ${wanted}, not ${type}`);
    return evaluate as Evaluate<Values[Type]>;
  }

  #binary(level: number): Expression {
    const operators = LEVELS[level];
    if (!operators) return this.#operand();
    let left = this.#binary(level + 1);
    while (operators.some((operator) => this.#tokens.isNext(operator))) {
      const { text: operator, line } = this.#tokens.next();
      const [first, second] = [left, this.#binary(level + 1)];
      const operation = first.type === second.type ? OPERATIONS[first.type][operator] : undefined;
      if (!operation) throw mistake(line, `“${operator}” cannot join ${first.type} and ${second.type}`);
      left = {
        type: operation[0],
        async evaluate(scope) {
          const value = operation[1]((await first.evaluate(scope)) as never, (await second.evaluate(scope)) as never);
          if (typeof value === 'number' && !Number.isFinite(value)) throw mistake(line, 'division by zero');
          if (typeof value === 'string' && value.length > MAX_STRING_LENGTH)
            throw mistake(line, 'the string is too long');
          return value;
        },
      };
    }
    return left;
  }

  #operand(): Expression {
    const { kind, text, line } = this.#tokens.next();
    if (++this.#depth > MAX_DEPTH) throw mistake(line, 'the expression is too long');
    if (kind === 'string') return { type: 'string', evaluate: () => text };
    if (kind === 'number') return { type: 'integer', evaluate: () => Number(text) | 0 };
    if (text === 'true' || text === 'false') return { type: 'boolean', evaluate: () => text === 'true' };
    if (text === 'getip') return this.#getIp(line);
    if (text === '(') {
      const inner = this.#binary(0);
      this.#tokens.expect(')');
      return inner;
    }
    if (text === '-' || text === '!') {
      const { type, evaluate } = this.#operand();
      if (type !== (text === '-' ? 'integer' : 'boolean')) throw mistake(line, `“${text}” does not apply to ${type}`);
      return {
        type,
        evaluate: async (scope) => (text === '-' ? -Number(await evaluate(scope)) : !(await evaluate(scope))),
      };
    }
    const type = this.types.get(text);
    if (!type) throw mistake(line, kind === 'word' ? `“${text}” has not been declared` : 'expected a value');
    return { type, evaluate: ({ variables }) => variables.get(text)! };
  }

  #getIp(line: number): Expression {
    const next = this.#tokens.peek();
    const isCounted = next.line === line && (next.kind === 'number' || this.types.get(next.text) === 'integer');
    const count: Evaluate = isCounted ? this.#operand().evaluate : () => 1;
    return {
      type: 'string',
      async evaluate(scope) {
        for (let left = Number(await count(scope)); ; left--) {
          const address = await scope.host.dialogue.waitFor(findAddress, DEFAULT_WAIT_SECONDS * 1000);
          if (address === null) throw neverCame(scope.host, line, 'an IP address', DEFAULT_WAIT_SECONDS);
          if (left <= 1) return address;
        }
      },
    };
  }
}
