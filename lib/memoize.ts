interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** Makes one value for each key, when it is first asked for. With a `WeakMap`, the value goes when its key does. */
export function memoize<Key, Value>(
  create: (key: Key) => Value,
  store: Store<Key, Value> = new Map<Key, Value>(),
): (key: Key) => Value {
  return (key) => {
    let value = store.get(key);
    if (value === undefined) store.set(key, (value = create(key)));
    return value;
  };
}
