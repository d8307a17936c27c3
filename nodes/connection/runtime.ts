import { systemClock, within } from '../../lib/clock';
import { ConfigType } from '../../runtime/config-node';
import { Connection } from '../../runtime/connection';
import { busSettingsOf } from './settings';

const CLOSE_LIMIT_MS = 5000;

export const connectionType = new ConfigType('remote-io-connection', (settings, node) => {
  const connection = new Connection(busSettingsOf(settings), node.id, node.name);
  node.on('close', (done) => void within(systemClock, CLOSE_LIMIT_MS, connection.close()).then(done));
  return connection;
});
