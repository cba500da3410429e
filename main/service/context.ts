import type { MethodName, MethodResult, ValidInput } from '../../shared/api/methods.ts';
import type { ApiEvent } from '../../shared/api/transport.ts';
import type { Clock } from '../common/clock.ts';
import type { CallStore } from '../store/call-store.ts';
import type { EntryStore } from '../store/entry-store.ts';
import type { Keychain } from '../store/keychain.ts';
import type { DeviceRegistry } from './device-registry.ts';

/** What the groups of API handlers share. */
export interface Context {
  clock: Clock;
  entries: EntryStore;
  calls: CallStore;
  devices: DeviceRegistry;
  keychain: Keychain;
  emit(event: ApiEvent): void;
}

/** The handlers of every method whose name starts with `Area.`. */
export type Handlers<Area extends string> = {
  [Name in Extract<MethodName, `${Area}.${string}`>]: (
    input: ValidInput<Name>,
  ) => MethodResult<Name> | Promise<MethodResult<Name>>;
};
