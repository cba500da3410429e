import { useQuery } from '../api/use-query.ts';

// The small lists that several screens read, each fetched once for all of them.
export const appInfo = useQuery('app.info', () => ({}));
export const devices = useQuery('devices.list', () => ({}), 'devices');
