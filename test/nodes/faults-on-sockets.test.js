const { tellFaultStories } = require('../support/fault-stories');
const { onSocket } = require('../support/lines');
const { useRig } = require('../support/rig');

describe('over sockets', () => {
  useRig();
  tellFaultStories(onSocket('modbus-tcp', 'tcp'));
  tellFaultStories(onSocket('modbus-tcp', 'udp'));
  tellFaultStories(onSocket('modbus-rtu', 'tcp'));
  tellFaultStories(onSocket('modbus-ascii', 'tcp'));
  for (const transport of ['tcp', 'tcp-listen', 'udp']) tellFaultStories(onSocket('w90-socket', transport));
});
