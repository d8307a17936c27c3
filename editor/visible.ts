/**
 * Repeats `work`, one run at a time, while the element can be seen; otherwise not even a timer runs. It goes by the
 * element's geometry, because Node-RED 4 and 5 hide a sidebar tab in different ways. Returns what ends it.
 */
export function repeatWhileVisible(element: HTMLElement, periodMs: number, work: () => Promise<void>): () => void {
  let isOnScreen = false;
  let isRunning = false;
  const isVisible = (): boolean => isOnScreen && !document.hidden && element.offsetWidth * element.offsetHeight > 0;

  async function run(): Promise<void> {
    isRunning = true;
    try {
      while (isVisible()) {
        await work();
        await new Promise((resolve) => setTimeout(resolve, periodMs));
      }
    } finally {
      isRunning = false;
    }
  }
  function wake(): void {
    if (!isRunning) void run();
  }

  const resizes = new ResizeObserver(wake);
  const crossings = new IntersectionObserver(
    (entries) => {
      isOnScreen = (entries.at(-1)?.intersectionRatio ?? 0) >= 0.01;
      wake();
    },
    { threshold: 0.01 },
  );
  resizes.observe(element);
  crossings.observe(element);
  document.addEventListener('visibilitychange', wake);
  return () => {
    isOnScreen = false;
    resizes.disconnect();
    crossings.disconnect();
    document.removeEventListener('visibilitychange', wake);
  };
}
