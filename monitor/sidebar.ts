import { t } from '../editor/text';
import { Monitor } from './monitor';

const TAB_ID = 'remote-io-monitor';
const SHOW_ACTION = 'remote-io:show-bus-monitor';

let monitor: Monitor | undefined;

export const monitorSidebar = {
  add(): void {
    if (monitor) return;
    monitor = new Monitor('sidebar');
    RED.actions.add(SHOW_ACTION, () => RED.sidebar.show(TAB_ID));
    RED.sidebar.addTab({
      id: TAB_ID,
      label: t('monitor.tab'),
      name: t('monitor.title'),
      iconClass: 'fa fa-heartbeat',
      content: monitor.element,
      pinned: true,
      enableOnEdit: true,
      action: SHOW_ACTION,
    });
  },
  remove(): void {
    if (!monitor) return;
    monitor.stop();
    monitor = undefined;
    RED.sidebar.removeTab(TAB_ID);
    RED.actions.remove(SHOW_ACTION);
  },
};
