import { el, type Child } from './dom';
import { t } from './text';

/** Opens a tray as wide as the workspace, over any open dialog. `onClosed` runs when that dialog is back. Gives a way to close it. */
export function openTray(title: string, content: Child[], onClosed: () => void): () => void {
  const { tray } = RED;
  let isClosing = false;
  const click = (): void => {
    // A second click would close the dialog below.
    if (!isClosing) tray.close(onClosed);
    isClosing = true;
  };
  tray.show({
    // Node-RED takes the title as HTML.
    title: el('span', '', title).innerHTML,
    width: Infinity,
    // Node-RED's key for leaving a dialog looks for this id.
    buttons: [{ id: 'node-dialog-cancel', text: t('tool.close'), click }],
    open: (element) => void element.find('.red-ui-tray-body').append(el('div', 'rio rio-tray', ...content)),
  });
  return click;
}
