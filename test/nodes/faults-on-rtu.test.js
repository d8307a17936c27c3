const { tellFaultStories } = require('../support/fault-stories');
const { onSocket } = require('../support/lines');
const { useRig } = require('../support/rig');

describe('over sockets', () => {
  useRig();
  tellFaultStories(onSocket('modbus-rtu', 'tcp'));
});
