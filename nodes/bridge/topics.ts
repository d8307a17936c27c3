// A broker closes the connection of a client that publishes to a topic with one of these, or with very many levels.
const FORBIDDEN = /[+#\p{Cc}\p{Noncharacter_Code_Point}]/gu;
export const LONGEST_NAME = 180;

/** Writes what MQTT forbids as a URL does, so that different names stay different. Empty levels are left out. */
function safeName(name: string): string {
  const escaped = name.replaceAll('%', '%25').replace(FORBIDDEN, (character) => encodeURIComponent(character));
  return escaped.split('/').filter(Boolean).join('/');
}

/** Topics that begin with `$` are the broker's own. */
export function isSafeTopic(topic: string): boolean {
  return topic === safeName(topic) && topic.length <= LONGEST_NAME && !topic.startsWith('$');
}

/** A sensor's name is one level of the topic, whether or not its node put it there. */
export function nameOf(topic: string, sensor: string): string {
  const level = safeName(sensor);
  const name = safeName(topic);
  if (level === '') return name;
  const oneLevel = level.replaceAll('/', '%2F');
  const at = `${name}/`.indexOf(`/${level}/`) + 1;
  return at > 0 ? name.slice(0, at) + oneLevel + name.slice(at + level.length) : `${name}/${oneLevel}`;
}
