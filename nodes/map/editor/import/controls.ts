import { el } from '../../../../editor/dom';

/** `key` names the control across redraws, so that it keeps the focus. */
function control<Element extends HTMLInputElement | HTMLSelectElement>(
  element: Element,
  key: string,
  label: string,
  value: string,
  onChange: (value: string) => void,
): Element {
  element.value = value;
  element.dataset.question = key;
  element.setAttribute('aria-label', label);
  element.addEventListener('change', () => onChange(element.value));
  return element;
}

export function menu(
  key: string,
  label: string,
  options: { value: string; label: string }[],
  value: string,
  onChange: (value: string) => void,
): HTMLSelectElement {
  return control(
    el('select', '', ...options.map((option) => new Option(option.label, option.value))),
    key,
    label,
    value,
    onChange,
  );
}

export function textBox(
  key: string,
  label: string,
  value: string,
  onChange: (value: string) => void,
): HTMLInputElement {
  return control(
    Object.assign(el('input'), { type: 'text', spellcheck: false, defaultValue: value }),
    key,
    label,
    value,
    onChange,
  );
}

/** Redraws, and gives the focus and any text that is being typed back to the control that had them. */
export function keepingFocus(container: HTMLElement, draw: () => void): void {
  const old = document.activeElement;
  const key = old instanceof HTMLElement && container.contains(old) ? old.dataset.question : undefined;
  const typed = old instanceof HTMLInputElement && old.value !== old.defaultValue ? old.value : undefined;
  draw();
  const now = key === undefined ? null : container.querySelector<HTMLElement>(`[data-question="${CSS.escape(key)}"]`);
  now?.focus({ preventScroll: true });
  if (now instanceof HTMLInputElement && typed !== undefined && typed !== now.value) {
    now.value = typed;
    // A value that is set by code raises no change event.
    now.addEventListener('blur', () => now.dispatchEvent(new Event('change')), { once: true });
  }
}
