const { tellFaultStories } = require('../support/fault-stories');
const { onSocket } = require('../support/lines');
const { useRig } = require('../support/rig');

describe('over sockets', () => {
  useRig();
  for (const transport of ['tcp', 'tcp-listen', 'udp']) tellFaultStories(onSocket('w90-socket', transport));
});
