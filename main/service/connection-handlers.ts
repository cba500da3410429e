import type { ValidInput } from '../../shared/api/methods.ts';
import { DEMO_LOGIN } from '../../shared/demo.ts';
import { dialString } from '../../shared/dialing-rules.ts';
import type { Entry, EntrySettings } from '../../shared/entry.ts';
import { currentLocation } from '../../shared/preferences.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { runLineTest } from '../diagnostics/line-test.ts';
import type { ProxyAttachment } from '../network/proxy/attach-proxy.ts';
import { checkEntry } from '../ras/check-entry.ts';
import type { DialPlan, Route } from '../ras/dial.ts';
import { LiveConnection } from '../ras/live-connection.ts';
import { dial } from '../ras/redial.ts';
import type { TerminalControl } from '../ras/terminal-call.ts';
import type { Context, Handlers } from './context.ts';
import type { DeviceChoice } from './device-registry.ts';
import { savedPassword } from './entry-handlers.ts';

type DialRequest = ValidInput<'connections.dial'>;

/** A line test is one plain PPP call that touches no network. */
const LINE_TEST: Partial<EntrySettings> = {
  mode: 'network',
  framing: 'ppp',
  net: 'none',
  extraLinks: [],
  redialAttempts: 0,
  reconnect: false,
  idleLimitSeconds: 0,
  echoSeconds: 0,
};

export function connectionHandlers(context: Context): Handlers<'connections' | 'terminal'> {
  const { clock, connections, devices, entries } = context;
  /** The password that each terminal call was given, or null where PPP would have to ask for one. */
  const passwords = new WeakMap<LiveConnection, string | null>();

  async function passwordFor(
    entry: EntrySettings,
    saved: Entry | undefined,
    isVirtual: boolean,
  ): Promise<string | null> {
    // A saved password belongs to the saved user, not to one named for this call alone.
    const kept = saved?.user === entry.user ? await savedPassword(context, saved) : null;
    if (kept !== null) return kept;
    if (isVirtual && entry.user === DEMO_LOGIN.user) return DEMO_LOGIN.password;
    return entry.user === '' && !usesPassword(entry) ? '' : null;
  }

  function routesOf(entry: EntrySettings, { device, extraDevices, pin }: DialRequest): DialPlan['routes'] {
    let routes = 0;
    const main = device ? { settings: device } : entry.deviceId === null ? null : { deviceId: entry.deviceId };
    function route(choice: DeviceChoice | null, number = ''): Route {
      // The PIN is for one SIM: tried on another, it would use up one of that SIM's three attempts.
      const itsPin = routes++ === 0 ? pin : undefined;
      return { number, open: () => (choice ? devices.open(choice, itsPin) : devices.openAnyModem(itsPin)) };
    }
    return [
      route(main),
      ...entry.extraLinks.map(({ deviceId, number }) => route(deviceId === null ? main : { deviceId }, number)),
      ...extraDevices.map((settings) => route({ settings })),
    ];
  }

  async function run(connection: LiveConnection, plan: Omit<DialPlan, 'network'>): Promise<void> {
    let preparing: ReturnType<Context['networks']['forEntry']> | undefined;
    const network: DialPlan['network'] = async () => {
      const { attach, warning } = await (preparing ??= context.networks.forEntry(plan.entry, connection.signal));
      if (warning) connection.warn(warning);
      return attach;
    };
    await dial(connection, { ...plan, network });
    await preparing?.then((prepared) => prepared.release?.()).catch(() => {});
    connection.finish();
  }

  function connected<Part>(id: string, partOf: (connection: LiveConnection) => Part | null, lack: string): Part {
    const connection = connections.find(id);
    const part = connection && partOf(connection);
    if (part) return part;
    throw new RasError('PORT_NOT_CONNECTED', connection ? { message: lack } : {});
  }

  const terminalOf = (id: string): TerminalControl =>
    connected(id, ({ terminal }) => terminal, 'That call has no terminal now.');
  const proxyOf = (id: string): ProxyAttachment =>
    connected(
      id,
      ({ attachment }) => (attachment?.proxy ? (attachment as ProxyAttachment) : null),
      'That call does not use the proxy. With a system interface, use the system’s own tools.',
    );

  return {
    'connections.list': () => connections.list().map((connection) => connection.snapshot()),

    async 'connections.dial'(request) {
      const { entryId = null, device, pin, lineTest } = request;
      const saved = entryId === null ? undefined : entries.get(entryId);
      const chosen = request.settings ?? saved;
      if (!chosen)
        throw new RasError('INVALID_PARAMETER', { message: 'Name an entry, or give the settings of a call.' });
      const entry = lineTest ? { ...chosen, ...LINE_TEST } : chosen;
      checkEntry(entry);

      const settings = device ?? (entry.deviceId === null ? undefined : devices.get(entry.deviceId).settings);
      const kind = settings?.kind ?? 'modem';
      const password = request.password ?? (await passwordFor(entry, saved, kind === 'virtual'));
      const logsIn = usesPassword(entry) || (entry.mode === 'network' && entry.framing === 'ppp');
      if (password === null && logsIn) throw passwordNeeded(entry.user);

      const { name, user, costPerMinute } = entry;
      const mode = lineTest ? 'line-test' : entry.mode;
      const identity = {
        entryId,
        name,
        user,
        mode,
        number: '',
        device: settings?.name ?? '',
        direction: 'outgoing',
      } as const;
      const connection = new LiveConnection(clock, identity, costPerMinute);
      // The virtual exchange has no outside line and no area codes.
      const location = entry.useDialingRules && kind === 'modem' ? currentLocation(context.preferences.get()) : null;
      connections.add(
        connection,
        [password, pin].filter((secret) => typeof secret === 'string' && secret !== '') as string[],
      );
      passwords.set(connection, password);
      void run(connection, {
        entry,
        password: password ?? '',
        routes: routesOf(entry, request),
        dialable: (number) => dialString(number, location),
        lineTest: lineTest ? runLineTest : undefined,
      });
      return connection.snapshot();
    },

    async 'connections.hangUp'({ id }) {
      await connections.find(id)?.hangUp();
      return null;
    },

    'connections.redialNow'({ id }) {
      connections.find(id)?.emit('redialNow');
      return null;
    },

    'connections.ping': ({ id, host }) => proxyOf(id).ping(host),
    'connections.lookup': ({ id, host }) => proxyOf(id).lookup(host),

    'terminal.backlog': ({ id }) => connections.backlogOf(id),

    async 'terminal.write'({ id, text, paced }) {
      await terminalOf(id).write(text, paced);
      return null;
    },

    'terminal.cancelWrite'({ id }) {
      connections.find(id)?.terminal?.cancelWrites();
      return null;
    },

    async 'terminal.break'({ id }) {
      await terminalOf(id).sendBreak();
      return null;
    },

    'terminal.startPpp'({ id, password: typed }) {
      const terminal = terminalOf(id);
      const connection = connections.find(id)!;
      const password = typed ?? passwords.get(connection) ?? null;
      if (password === null) throw passwordNeeded(connection.status.user);
      terminal.startNetwork(password);
      return null;
    },
  };
}

function usesPassword({ script }: EntrySettings): boolean {
  return /\$\{?password/i.test(script?.text ?? '');
}

function passwordNeeded(user: string): RasError {
  return new RasError('INTERACTIVE_MODE', { message: `A password is needed${user && ` for ${user}`}.` });
}
