import { t } from './text';

type Query = Readonly<Record<string, string | number>>;

function failureOf({ status, responseJSON }: JQuery.jqXHR): Error {
  const explained = (responseJSON as { error?: unknown } | undefined)?.error;
  if (status === 401 || status === 403) return new Error(t('request.forbidden'));
  if (typeof explained === 'string') return new Error(explained);
  return new Error(status === 0 ? t('request.unreachable') : t('request.failed', { status }));
}

/** Node-RED adds the admin root and the access token to jQuery's requests, if their URL is relative. */
function request<T>(route: string, query: Query, settings: JQuery.AjaxSettings): Promise<T> {
  const url = `remote-io/${route}?${$.param({ ...query, lang: RED.i18n.lang() })}`;
  return new Promise((resolve, reject) => {
    void $.ajax({ ...settings, url, dataType: 'json', success: resolve, error: (xhr) => reject(failureOf(xhr)) });
  });
}

export function get<T>(route: string, query: Query = {}): Promise<T> {
  return request(route, query, { cache: false, timeout: 15_000 });
}

export function post<T>(route: string, body: object): Promise<T> {
  return request(route, {}, { method: 'POST', contentType: 'application/json', data: JSON.stringify(body) });
}

export function postBytes<T>(route: string, data: Blob, query: Query): Promise<T> {
  return request(route, query, { method: 'POST', contentType: 'application/octet-stream', processData: false, data });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
