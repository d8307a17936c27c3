import type { Found } from '../../lib/diagnostics/discovery';
import type { Values } from '../../lib/settings';
import { hostName, textOf } from '../../lib/values';
import { post } from '../api';
import { button, el, icon, note, table, type Child } from '../dom';
import { t } from '../text';
import type { Run } from './panel';

/** A link to a device's own web page. Only a bare host name or address gets one, and only over HTTP. */
export function webPageLink(address: unknown, label: string): Child {
  const name = textOf(address);
  const link = el('a', 'red-ui-button rio-button', icon('external-link'), el('span', '', label));
  link.href = `http://${name.includes(':') ? `[${name}]` : name}/`;
  link.target = '_blank';
  link.rel = 'noopener noreferrer';
  return hostName.parse(name) && link.host !== '' ? link : '';
}

export async function findDevices(run: Run, search: Values, pick?: (address: string) => void): Promise<void> {
  const { devices } = await post<{ devices: Found[] }>('discover', search);
  const rows = devices.map(({ name, alias, ip }) => {
    const use = pick ? button('check', t('tool.use'), () => pick(ip)) : '';
    return [
      name ?? '',
      alias ?? '',
      el('span', 'rio-code', ip),
      el('div', 'rio-line', webPageLink(ip, t('find.webPage')), use),
    ];
  });
  const headings = [t('column.device'), t('column.alias'), t('column.ip'), ''];
  run.show(rows.length > 0 ? table(headings, rows) : note('warning', t('find.none')));
}
