/** The service worker that keeps the app for use offline. An update is applied only when the visitor asks. */

export interface OfflineEvents {
  onReady(): void;
  /** `apply` switches to the new version and reloads this tab. */
  onUpdate(apply: () => void): void;
}

/** Rejects where service workers are unavailable, in which case the app works online only. */
export async function keepOffline({ onReady, onUpdate }: OfflineEvents): Promise<void> {
  const workers = navigator.serviceWorker;
  const registration = await workers.register('./sw.js');
  const offerUpdate = (): void => {
    const { waiting, active } = registration;
    if (waiting === null || active === null) return;
    onUpdate(() => {
      if (waiting.state !== 'installed') return location.reload();
      workers.addEventListener('controllerchange', () => location.reload());
      waiting.postMessage({ type: 'SKIP_WAITING' });
    });
  };
  const watchInstall = (): void => registration.installing?.addEventListener('statechange', offerUpdate);
  registration.addEventListener('updatefound', watchInstall);
  watchInstall();
  offerUpdate();
  await workers.ready;
  onReady();
}
