import type { Clock } from '../../lib/clock';
import { badInput } from '../../lib/errors';
import { quote } from '../../lib/text';
import { isRecord } from '../../lib/values';
import { pathsDownTo } from '../../runtime/topics';
import { Watch, type Change, type Rules } from './watch';

export const MOST_TOPICS = 50_000;
const LONGEST_TOPIC = 1000;

/** What a message is about. The topic is empty if it has none. */
export interface Subject {
  readonly topic: string;
  readonly device?: unknown;
  readonly sensor?: unknown;
}

export interface Report {
  readonly subject: Subject;
  readonly change: Change;
}

interface Entry {
  subject: Subject;
  readonly watch: Watch;
  /** False for an entry that stands in for topics under it that have not come yet. */
  hasReadings: boolean;
}

const differ = (first: unknown, second: unknown, key: string): boolean =>
  isRecord(first) && isRecord(second) && first[key] !== second[key];

/** Messages that do not say where they come from fit any device. */
function sameSource(first: Subject, second: Subject): boolean {
  return (
    !differ(first.device, second.device, 'type') &&
    !differ(first.device, second.device, 'unit') &&
    !differ(first.sensor, second.sensor, 'id')
  );
}

function addTo(index: Map<string, Set<Entry>>, key: string, entry: Entry): void {
  index.set(key, (index.get(key) ?? new Set<Entry>()).add(entry));
}

/** A watch for each topic. Devices and sensors that share a topic each get their own, so that none ends another's alarm. */
export class WatchList {
  private readonly all = new Set<Entry>();
  private readonly raised = new Set<Entry>();
  /** Stand-ins whose device is online again. Its readings may have any topic, if it gives them on request. */
  private readonly returned = new Set<Entry>();
  private readonly byTopic = new Map<string, Set<Entry>>();
  private readonly atOrUnder = new Map<string, Set<Entry>>();

  constructor(
    private readonly rules: Rules,
    private readonly clock: Clock,
    private readonly onTimer: (reports: Report[]) => void,
  ) {
    // It stands in for all topics, so that silence from the very start is noticed.
    this.add({ topic: '' });
  }

  /** How many topics are not normal. */
  get alarms(): number {
    return this.raised.size;
  }

  /** The report on the subject itself, if there is one, comes first and holds this same `subject`. */
  read(subject: Subject, value: unknown): Report[] {
    const [entry = this.add(subject)] = this.find(this.byTopic, subject.topic, subject);
    entry.subject = subject;
    entry.hasReadings = true;
    this.returned.delete(entry);
    const reports = this.changed(entry, entry.watch.read(value));
    return entry.watch.state === 'normal' ? [...reports, ...this.endStandIns(subject, value, reports)] : reports;
  }

  online(subject: Subject): void {
    for (const entry of this.find(this.byTopic, subject.topic, subject)) {
      if (!entry.hasReadings && entry.subject.device) this.returned.add(entry);
    }
  }

  offline(subject: Subject): Report[] {
    const found = this.find(this.atOrUnder, subject.topic, subject);
    const entries = found.length > 0 ? found : [this.add(subject)];
    for (const entry of entries) this.returned.delete(entry);
    return entries.flatMap((entry) => this.changed(entry, entry.watch.lose()));
  }

  stop(): void {
    for (const { watch } of this.all) watch.stop();
  }

  private changed(entry: Entry, change: Change | undefined): Report[] {
    if (!change) return [];
    if (change.state === 'normal') this.raised.delete(entry);
    else this.raised.add(entry);
    return [{ subject: entry.subject, change }];
  }

  /** After a normal reading. Whoever was told of a stand-in's alarm must hear that it is over. */
  private endStandIns(subject: Subject, value: unknown, [report]: readonly Report[]): Report[] {
    if (!report && this.returned.size === 0) return [];
    const returned = subject.device ? [...this.returned].filter((each) => sameSource(each.subject, subject)) : [];
    const ended = [...new Set([...this.standInsFor(subject), ...returned])];
    for (const each of ended) this.remove(each);
    const change = report?.change ?? { state: 'normal', value, since: this.clock.wall() };
    return ended.map((each) => ({ subject: each.subject, change }));
  }

  private standInsFor(subject: Subject): Entry[] {
    const entries = pathsDownTo(subject.topic).flatMap((path) => this.find(this.byTopic, path, subject));
    return entries.filter(({ hasReadings }) => !hasReadings);
  }

  private find(index: Map<string, Set<Entry>>, key: string, subject: Subject): Entry[] {
    return [...(index.get(key) ?? [])].filter((entry) => sameSource(entry.subject, subject));
  }

  private add(subject: Subject): Entry {
    const { topic } = subject;
    if (topic.length > LONGEST_TOPIC) throw badInput('alarm.longTopic', { most: LONGEST_TOPIC, topic: quote(topic) });
    for (const each of this.standInsFor(subject)) if (!each.watch.state) this.remove(each);
    if (this.all.size >= MOST_TOPICS) throw badInput('alarm.tooManyTopics', { most: MOST_TOPICS, topic: quote(topic) });
    const watch = new Watch(this.rules, this.clock, (change) => this.onTimer(this.changed(entry, change)));
    const entry: Entry = { subject, watch, hasReadings: false };
    this.all.add(entry);
    addTo(this.byTopic, topic, entry);
    for (const path of pathsDownTo(topic)) addTo(this.atOrUnder, path, entry);
    return entry;
  }

  private remove(entry: Entry): void {
    const { topic } = entry.subject;
    entry.watch.stop();
    this.all.delete(entry);
    this.raised.delete(entry);
    this.returned.delete(entry);
    this.byTopic.get(topic)?.delete(entry);
    for (const path of pathsDownTo(topic)) this.atOrUnder.get(path)?.delete(entry);
  }
}
